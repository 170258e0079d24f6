import { GatewayError } from '../../../../core/errors.js';
import { essenceOf, filenameExtension, type Labels, parameterOf } from '../../labels.js';
import type { AudioFacts } from '../facts.js';

const RAW_TYPES = new Set(['pcm', 'pcm16', 'l16', 'audio/pcm', 'audio/pcm16', 'audio/x-pcm', 'audio/l16']);
const DEFAULT_RATE = 24_000;

export const isLabelledPcm = (labels: Labels): boolean =>
  RAW_TYPES.has(essenceOf(labels)) || filenameExtension(labels) === 'pcm';

/** Raw samples have no header. They are taken as model APIs write them: 16-bit little-endian, 24 kHz, mono. */
export function pcmFacts(bytes: number, labels: Labels): AudioFacts {
  const sampleRate = wholeParameter(labels, 'rate', DEFAULT_RATE, 768_000);
  const channels = wholeParameter(labels, 'channels', 1, 64);
  const seconds = bytes / (2 * sampleRate * channels);
  return { kind: 'audio', mime: 'audio/pcm', bytes, seconds, codec: 'pcm-s16', sampleRate, channels };
}

function wholeParameter(labels: Labels, name: string, fallback: number, most: number): number {
  const value = Number(parameterOf(labels, name) ?? fallback);
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new GatewayError('invalid_media', `The "${name}" of raw audio must be a whole number from 1 to ${most}.`);
}
