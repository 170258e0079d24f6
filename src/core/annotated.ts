import type { JsonObject } from './json.js';

export interface CacheMark {
  ttl?: '5m' | '1h';
}

export interface Annotated {
  /** The prompt is to be cached up to and including this. */
  cache?: CacheMark;
  /** Fields that we do not model, spelled in the request's dialect. They reach only a provider that speaks it. */
  native?: JsonObject;
}
