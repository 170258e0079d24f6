import type { Allowance } from '../../core/allowance.js';
import { GatewayError } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Target } from './target.js';

/** Anthropic's and OpenRouter's lists of models that may answer in place of the one that was named. */
const FIELDS = ['fallbacks', 'models'];

/** A key's list of models holds for a provider's own fallbacks too. */
export function checkFallbackModels(fields: JsonObject, { account }: Target, allowance: Allowance): void {
  for (const param of FIELDS) {
    const listed = fields[param];
    for (const entry of Array.isArray(listed) ? listed : []) {
      if (allowance.permits(`${account.name}/${String(isObject(entry) ? entry.model : entry)}`)) continue;
      const message = `${param} names a model that this key may not use. GET /v1/models lists the models that it may.`;
      throw new GatewayError('model_not_allowed', message, { param });
    }
  }
}
