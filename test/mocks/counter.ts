import { rejectIf } from './rejection.js';
import type { Answer, Json } from './types.js';

/** Answers a counting route with the script's input tokens, under the provider's name for them. */
export function countAnswer(field: string): Answer {
  return {
    streamed: false,
    plain: ({ usage }) => ({ [field]: usage.input }),
    stream() {
      throw new Error('A count is never streamed.');
    },
  };
}

/** An object that has no fields but these. */
export function only(value: unknown, fields: string[]): Json {
  rejectIf(typeof value !== 'object' || value === null, `An object with ${fields[0]} is required.`);
  for (const name of Object.keys(value as Json)) rejectIf(!fields.includes(name), `${name}: unknown field`);
  return value as Json;
}
