import { withSource } from '../../core/caller-json.js';
import type { ChatRequest, OutputFormat } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import { decodeEffort } from '../effort.js';
import { bodyValuesOf, cacheMark, unmodelled } from '../fields.js';
import { noteIdsInFields } from '../provider-ids.js';
import { checkedBody } from '../source.js';
import { unpackStringifiedResults } from '../stringified-results.js';
import { ItemReader } from './items.js';
import { type ResponsesFields, responsesRequestSchema } from './schema.js';
import { decodeToolChoice, decodeTools, type ToolIndex } from './tools.js';
import { unread, withoutMedia } from './unread.js';

type Request = ChatRequest<Attachment>;

export function decodeRequest(fields: ResponsesFields, body: JsonObject): { request: Request; tools: ToolIndex } {
  const request: Request = {
    dialect: 'responses',
    model: fields.model,
    stream: fields.stream === true,
    messages: [],
    tools: [],
    parallelToolCalls: fields.parallel_tool_calls ?? undefined,
    format: decodeFormat(fields.text),
    maxTokens: fields.max_output_tokens ?? undefined,
    sampling: { temperature: fields.temperature ?? undefined, topP: fields.top_p ?? undefined },
    user: fields.user || undefined,
    cache: cacheMark(fields.cache_control),
  };
  decodeState(fields, request);
  if (fields.reasoning?.effort != null) decodeEffort(fields.reasoning.effort, 'reasoning.effort', request);
  request.native = decodeNative(fields, request);
  const tools: ToolIndex = new Map();
  request.tools = decodeTools((body.tools ?? []) as JsonObject[], 'tools', request, tools);
  decodeInput(fields, request, tools);
  decodeToolChoice(fields, request);
  unpackStringifiedResults(request);
  request.bodyValues = bodyValuesOf(fields, request.messages);
  return { request: withSource(request, checkedBody(body, ['text', 'cache_control'])), tools };
}

function decodeState(fields: ResponsesFields, request: Request): void {
  if (fields.conversation != null) {
    throw invalidRequest('conversation', 'is not supported: the gateway keeps none. Send the earlier items in input.');
  }
  if (fields.background) {
    throw invalidRequest('background', 'is not supported: a response cannot be fetched later. Use stream instead.');
  }
  const needs = (param: string, wayOut: string): void => {
    request.needsDialect ??= { param, problem: `works only on a model served through the Responses API. ${wayOut}` };
  };
  if (fields.previous_response_id) {
    needs('previous_response_id', "Send the whole conversation in input, with each earlier response's output items.");
  }
  if (fields.prompt != null) needs('prompt', 'Send its text in instructions.');
}

function decodeInput({ instructions, input }: ResponsesFields, request: Request, tools: ToolIndex): void {
  if ((input == null || (Array.isArray(input) && input.length === 0)) && !request.needsDialect) {
    throw invalidRequest('input', 'must be a string, or an array of at least one item.');
  }
  if (instructions) {
    const native = { original: { type: 'instructions' } };
    request.messages.push({ role: 'system', parts: [{ type: 'text', text: instructions }], native });
  }
  const reader = new ItemReader(request, tools);
  const items = typeof input === 'string' ? [{ role: 'user', content: input }] : (input ?? []);
  for (const [index, item] of items.entries()) reader.read(item, `input[${index}]`);
}

function decodeFormat(text: ResponsesFields['text']): OutputFormat | undefined {
  const format = text?.format;
  if (format?.type !== 'json_schema') return format?.type === 'json_object' ? { type: 'json' } : undefined;
  const { name, description, schema, strict } = format;
  return { type: 'schema', name, schema, description: description ?? undefined, strict: strict ?? undefined };
}

/** What the gateway itself honours on other models goes in `original`, so that it is not reported as dropped. */
function decodeNative(fields: ResponsesFields, request: Request): JsonObject {
  const { format: _, ...text } = fields.text ?? {};
  const { effort: __, summary, ...reasoning } = fields.reasoning ?? {};
  const others = Object.entries(fields).filter(
    ([name]) => !Object.hasOwn(responsesRequestSchema.shape, name) && name !== 'cache_control',
  );
  const native = unmodelled({
    ...Object.fromEntries(others),
    text: unmodelled(text) ?? null,
    reasoning: unmodelled(reasoning) ?? null,
    include: fields.include?.some((name) => name !== 'reasoning.encrypted_content') ? fields.include : null,
  });
  noteIdsInFields(fields, native, request);
  for (const name in native) withoutMedia({ [name]: native[name] }, name);
  return {
    ...native,
    original: {
      store: fields.store ?? undefined,
      include: fields.include ?? undefined,
      metadata: fields.metadata ?? undefined,
      stream_options: unread(fields.stream_options ?? undefined, 'stream_options'),
      previous_response_id: fields.previous_response_id || undefined,
      tool_choice: unread(fields.tool_choice ?? undefined, 'tool_choice'),
      summary: summary ?? undefined,
    },
  };
}
