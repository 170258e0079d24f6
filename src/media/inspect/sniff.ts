import { GatewayError } from '../../core/errors.js';
import type { Payload } from '../../core/payload.js';
import type { Facts } from '../formats/facts.js';
import type { Labels } from '../formats/labels.js';
import { noChildTasks } from '../run/child-task.js';
import { detect } from './inspect.js';

/** The type of a file that is only being stored: no document is opened, and a broken file is no error. */
export async function sniffType(payload: Payload, labels: Labels): Promise<string> {
  try {
    const found = await detect<string | Facts>(
      payload,
      labels,
      (detector, file) => detector.sniff?.(file) ?? detector.inspect(file, noChildTasks),
    );
    return typeof found === 'string' ? found : found.mime;
  } catch (error) {
    if (error instanceof GatewayError && error.status < 500) return 'application/octet-stream';
    throw error;
  }
}
