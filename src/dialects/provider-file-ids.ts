import { GatewayError } from '../core/errors.js';
import { isObject } from '../core/json.js';

/**
 * Guards what passes through unread. Any key of a provider's account can use all of its files, so an id in there could
 * name another tenant's. A tool's `input` is the model's own data, which no provider resolves.
 */
export function refuseProviderFileIds(value: unknown, param: string): void {
  if (Array.isArray(value)) for (const item of value) refuseProviderFileIds(item, param);
  if (!isObject(value)) return;
  for (const [name, child] of Object.entries(value)) {
    if ((name === 'file_id' || name === 'file_ids') && [child ?? []].flat().length > 0) {
      const message = `${param} names a file in a place where the gateway cannot check whose it is. Attach the file to a message instead.`;
      throw new GatewayError('file_not_found', message, { param });
    }
    if (name !== 'input' && name !== 'input_schema' && name !== 'parameters') refuseProviderFileIds(child, param);
  }
}
