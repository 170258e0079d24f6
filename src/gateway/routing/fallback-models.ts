import type { Allowance } from '../../core/allowance.js';
import { GatewayError } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Target } from './target.js';

/** Anthropic's and OpenRouter's lists of models that may answer in place of the one that was named. */
const FIELDS = ['fallbacks', 'models'];

export interface FallbackModel {
  param: string;
  /** Absent when the provider chooses, as with `fallbacks: "default"`. */
  model?: string;
  maxTokens?: number;
  thinkingBudget?: number;
}

export function fallbackModelsIn(fields: JsonObject): FallbackModel[] {
  // Proxies lift `extra_body` to the top level.
  return [fields, fields.extra_body].filter(isObject).flatMap((holder) =>
    FIELDS.flatMap((param) => {
      const listed = holder[param];
      if (Array.isArray(listed)) return listed.map((entry) => decodeEntry(entry, param));
      return listed == null ? [] : [{ param }];
    }),
  );
}

/** The models that Anthropic's advisor tool consults, each of which is billed at its own price. */
export function advisorsIn({ tools }: JsonObject): FallbackModel[] {
  return (Array.isArray(tools) ? tools : [])
    .filter(isObject)
    .filter(({ type }) => typeof type === 'string' && type.startsWith('advisor_'))
    .map(({ model }) => ({ param: 'tools', model: typeof model === 'string' ? model : undefined }));
}

/** A key's list of models holds for a provider's own fallbacks and advisors too. The provider may choose only if all are allowed. */
export function checkFallbackModels(fields: JsonObject, { account }: Target, allowance: Allowance): void {
  for (const { param, model = '*' } of [...fallbackModelsIn(fields), ...advisorsIn(fields)]) {
    if (allowance.permits(`${account.name}/${model}`)) continue;
    const message = `${param} may lead to a model that this key may not use. GET /v1/models lists the models that it may.`;
    throw new GatewayError('model_not_allowed', message, { param });
  }
}

function decodeEntry(entry: unknown, param: string): FallbackModel {
  const { model, max_tokens: maxTokens, thinking }: JsonObject = isObject(entry) ? entry : { model: entry };
  return {
    param,
    model: typeof model === 'string' ? model : undefined,
    maxTokens: positive(maxTokens),
    thinkingBudget: isObject(thinking) ? positive(thinking.budget_tokens) : undefined,
  };
}

const positive = (value: unknown): number | undefined => (typeof value === 'number' && value > 0 ? value : undefined);
