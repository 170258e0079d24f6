import { GatewayError } from '../../core/errors.js';
import type { Payload } from '../../core/payload.js';
import type { Labels } from '../formats/facts.js';
import type { ChildRunner } from '../run/pool/tasks.js';
import { inspect } from './inspect.js';

const TYPES_OF_TASKS: Readonly<Record<string, string>> = { inspectPdf: 'application/pdf', inspectSvg: 'image/svg+xml' };

/** The type of a file that is only being stored: no document is opened, and a broken file is no error. */
export async function sniffType(payload: Payload, labels: Labels): Promise<string> {
  const withoutOpening = async (name: string, input: Payload, options: never): Promise<unknown> =>
    name === 'inspectTracks'
      ? (await import('../formats/recording/inspect/tracks.js')).inspectTracks(input, options)
      : { mime: TYPES_OF_TASKS[name] };
  try {
    return (await inspect(payload, labels, withoutOpening as ChildRunner)).mime;
  } catch (error) {
    if (error instanceof GatewayError && error.status < 500) return 'application/octet-stream';
    throw error;
  }
}
