import type { JsonObject } from '../../core/json.js';
import type { WireCounter } from '../provider.js';

/** The counter knows a model only by its base id, without an ARN or the region of an inference profile. */
const PROFILE_PREFIX = /^(?:arn:.*\/)?(?:(?:global|us|us-gov|eu|apac|jp|au|ca)\.)?/;

export function counterOf(baseUrl: string, model: string, request: object): WireCounter {
  const { messages, system, toolConfig, additionalModelRequestFields } = request as JsonObject;
  return {
    url: `${baseUrl}/model/${encodeURIComponent(model.replace(PROFILE_PREFIX, ''))}/count-tokens`,
    body: { input: { converse: { messages, system, toolConfig, additionalModelRequestFields } } },
    decode: ({ inputTokens: count }) => (typeof count === 'number' ? count : undefined),
  };
}
