import { expect, test } from 'vitest';
import * as anthropic from '../../src/providers/anthropic/errors.js';
import * as openai from '../../src/providers/openai/errors.js';

const failureOf = (status: number, error: unknown) => openai.decodeError(status, {}, JSON.stringify({ error }));
const llamaCpp = (message: string) => ({ code: 500, type: 'server_error', message });

test.each([
  [403, 'Content violates usage guidelines. Failed check: SAFETY_CHECK_TYPE_BIO', 'invalid'],
  [403, 'Access to the chat endpoint is denied.', 'forbidden'],
  [403, 'Your team has used all available credits.', 'billing'],
  [403, { code: 'model_not_found', message: 'Project `p` does not have access to model `m`' }, 'forbidden'],
  [401, { message: 'You have insufficient permissions for this operation.' }, 'forbidden'],
  [404, { code: 'previous_response_not_found', message: 'Not found.' }, 'invalid'],
  [404, { message: "Item with id 'rs_1' not found." }, 'invalid'],
  [404, { message: 'No endpoints found that support tool use.' }, 'invalid'],
  [400, { message: 'a/b is not a valid model ID' }, 'no-model'],
  [429, { message: 'Please reduce the length of the messages, or wait a minute.' }, 'rate-limit'],
  [500, llamaCpp('Cannot use both json_schema and grammar'), 'invalid'],
  [500, llamaCpp('tools param requires --jinja flag'), 'invalid'],
  [500, llamaCpp('Compute error.'), 'server'],
  [500, { type: 'server_error', message: 'An unsupported thing happened.' }, 'server'],
])('%i %j is %s', (status, error, kind) => {
  expect(failureOf(status, error)).toMatchObject({ kind, retryable: kind === 'server' || kind === 'rate-limit' });
});

test.each([
  [{ type: 'exceed_context_size_error', message: 'No.', n_prompt_tokens: 900, n_ctx: 500 }, 900, 500],
  ['request (900 tokens) exceeds the available context size (500 tokens)', 900, 500],
  [
    "This model's maximum context length is 500 tokens. However, you requested 900 tokens (800 in the messages).",
    900,
    500,
  ],
  ["This model's maximum context length is 500 tokens. However, your request has 900 input tokens.", 900, 500],
  ["This model's maximum prompt length is 500 but the request contains 900 tokens.", 900, 500],
  ['The decoder prompt (length 900) is longer than the maximum model length of 500.', 900, 500],
  ['Prompt contains 900 tokens and 0 draft tokens, too large for model with 500 maximum context length', 900, 500],
  [
    {
      message: 'Provider returned error',
      metadata: { raw: '{"error":{"message":"prompt is too long: 900 tokens > 500 maximum"}}' },
    },
    900,
    500,
  ],
  ['prompt too long; exceeded max context length by 400 tokens', undefined, undefined],
  [{ type: 'too_many_prompt_tokens', message: 'No.' }, undefined, undefined],
])('%j is an overflow', (error, tokens, limit) => {
  const { kind, overflow } = failureOf(400, error);
  expect({ kind, overflow }).toEqual({ kind: 'context-length', overflow: { tokens, limit } });
});

test("OpenRouter's message has its provider's reason", () => {
  const error = { message: 'Provider returned error', metadata: { raw: 'It is busy.' } };
  expect(failureOf(429, error).message).toBe('Provider returned error: It is busy.');
});

test.each([
  [
    404,
    { message: 'No such thread for this profile.', details: { error_code: 'thread_not_found' } },
    { kind: 'invalid' },
  ],
  [409, { message: 'Continued.', details: { error_code: 'thread_already_continued' } }, { kind: 'invalid' }],
  [404, { message: 'Container c not found.' }, { kind: 'invalid' }],
  [404, { message: 'model: claude-thread' }, { kind: 'no-model' }],
  [403, { message: 'Not allowed.' }, { kind: 'forbidden' }],
  [400, { message: 'prompt is too long: 900 tokens > 500 maximum' }, { overflow: { tokens: 900, limit: 500 } }],
])("Anthropic's %i %j", (status, error, expected) => {
  expect(anthropic.decodeError(status, {}, JSON.stringify({ type: 'error', error }))).toMatchObject(expected);
});

test.each([
  [openai, { error: { message: 'No.', code: 'tool_use_failed', failed_generation: 'x', status_code: 400 } }, 'invalid'],
  [openai, { error: { message: 'No.', code: 1234 } }, 'server'],
  [openai, { error: { message: 'No.', type: 'rate_limit_error' } }, 'rate-limit'],
  [anthropic, { type: 'error', error: { type: 'overloaded_error', message: 'No.' } }, 'overloaded'],
])('an error in a stream has its frame (%#)', ({ streamFailure }, frame, kind) => {
  expect(streamFailure(frame)).toMatchObject({ kind, body: frame });
});
