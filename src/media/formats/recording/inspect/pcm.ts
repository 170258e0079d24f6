import { GatewayError } from '../../../../core/errors.js';
import { essenceOf, filenameExtension, type Labels, parameterOf } from '../../labels.js';
import type { AudioFacts } from '../facts.js';
import { RECORDING_TYPES } from '../types.js';

const RAW_TYPES = new Set(['pcm', 'pcm16', 'l16', 'audio/pcm', 'audio/pcm16', 'audio/x-pcm', 'audio/l16']);
const DEFAULT_RATE = 24_000;
const TELEPHONE_RATE = 8000;
const G711_TYPES = ['audio/pcmu', 'audio/pcma'];

/** Telephones' 8-bit samples, if the labels say so. */
function g711TypeOf(labels: Labels): string | undefined {
  const names = [essenceOf(labels).replace('audio/basic', 'ulaw'), filenameExtension(labels)];
  return G711_TYPES.find((mime) => [mime, ...(RECORDING_TYPES[mime] ?? [])].some((name) => names.includes(name)));
}

export const isLabelledPcm = (labels: Labels): boolean =>
  RAW_TYPES.has(essenceOf(labels)) || filenameExtension(labels) === 'pcm' || g711TypeOf(labels) !== undefined;

/** Raw samples have no header. They are taken as model APIs write them: 16-bit little-endian, 24 kHz, mono. */
export function pcmFacts(bytes: number, labels: Labels): AudioFacts {
  const g711 = g711TypeOf(labels);
  const sampleRate = wholeParameter(labels, 'rate', g711 ? TELEPHONE_RATE : DEFAULT_RATE, 768_000);
  const channels = wholeParameter(labels, 'channels', 1, 64);
  const seconds = bytes / ((g711 ? 1 : 2) * sampleRate * channels);
  return {
    kind: 'audio',
    mime: g711 ?? 'audio/pcm',
    bytes,
    seconds,
    codec: g711 ? 'g711' : 'pcm-s16',
    sampleRate,
    channels,
  };
}

function wholeParameter(labels: Labels, name: string, fallback: number, most: number): number {
  const value = Number(parameterOf(labels, name) ?? fallback);
  if (Number.isInteger(value) && value >= 1 && value <= most) return value;
  throw new GatewayError('invalid_media', `The "${name}" of raw audio must be a whole number from 1 to ${most}.`);
}
