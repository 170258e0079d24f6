import type { Headers } from '../headers.js';

/** A self-hosted server may need no key. */
export function bearer(key: string | undefined): Headers {
  return key ? { authorization: `Bearer ${key}` } : {};
}
