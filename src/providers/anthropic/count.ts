import type { WireCounter, WireRequest } from '../provider.js';

/** The counter refuses these, since they shape only the reply. */
const REPLY_FIELDS = new Set([
  'max_tokens',
  'stream',
  'stop_sequences',
  'metadata',
  'temperature',
  'top_p',
  'top_k',
  'service_tier',
  'inference_geo',
  'container',
  'diagnostics',
]);

export function counterOf({ url, headers, body }: Pick<WireRequest, 'url' | 'headers' | 'body'>): WireCounter {
  return {
    url: `${url}/count_tokens`,
    headers,
    body: Object.fromEntries(Object.entries(body).filter(([name]) => !REPLY_FIELDS.has(name))),
    decode: ({ input_tokens: count }) => (typeof count === 'number' ? count : undefined),
  };
}
