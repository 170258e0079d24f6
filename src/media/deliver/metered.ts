import { GatewayError } from '../../core/errors.js';
import { formatBytes, MB } from '../../core/units.js';
import type { ConvertContext, Converters } from '../run/converters.js';
import type { TaskContext } from './perform.js';

const MAX_RESULT_BYTES = 512 * MB;

/** Bounds the results of one request's conversions, since a small body can name large files many times over. */
export function meteredConverter(converters: Converters, context: ConvertContext): TaskContext['convert'] {
  let total = 0;
  return async (request) => {
    const converted = await converters.convert(request, context);
    const bytes = [...converted.pieces, ...(converted.members ?? [])].reduce(
      (sum, each) => sum + ('text' in each ? each.text : each.bytes).length,
      0,
    );
    total += bytes;
    if (total > MAX_RESULT_BYTES) {
      const message = `The request's files come to more than ${formatBytes(MAX_RESULT_BYTES)} once converted. Send fewer.`;
      throw new GatewayError('request_too_large', message);
    }
    return converted;
  };
}
