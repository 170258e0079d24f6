import type { Seal } from '../../../core/conversation.js';
import { isObject, type JsonObject } from '../../../core/json.js';
import { originalOf } from '../../../core/response-items.js';
import { nativeFields } from '../../native-fields.js';
import { isReasoning } from '../../prepare/parameters.js';
import type { ModelCall, WireRequest } from '../../provider.js';
import { functionFields, messagesForFormat, schemaFields } from '../schemas.js';
import { decodeReply } from './decode.js';
import { encodeInput, splitInstructions } from './input.js';
import { searchTool } from './search.js';
import { decodeStream } from './stream.js';

const MIN_OUTPUT_TOKENS = 16;
const SEALS = 'reasoning.encrypted_content';

/** The fields of Chat Completions that mean the same here. */
const SHARED_FIELDS = [
  'metadata',
  'moderation',
  'prompt_cache_key',
  'prompt_cache_options',
  'prompt_cache_retention',
  'safety_identifier',
  'service_tier',
  'store',
  'verbosity',
];

/** `format` names the vendor whose encrypted reasoning goes both ways. */
export function responsesRequest(url: string, call: ModelCall, format: Seal['format']): WireRequest {
  // Where functions stand in for the caller's tools, their calls have to be turned back.
  const relays = call.isSameDialect && (call.profile.traits.customTools || !call.request.tools.some(originalOf));
  return {
    url,
    body: call.isSameDialect ? encodeAsAsked(call, format, relays) : encodeTranslated(call, format),
    relays,
    decodeReply(reply, emit) {
      decodeReply(reply, emit, format);
      if (relays) emit({ type: 'relay', frame: reply });
    },
    decodeStream: (emit) => decodeStream(emit, format, relays),
  };
}

/** For a caller of this same API, whose own settings stand. */
function encodeAsAsked(call: ModelCall, sealFormat: Seal['format'], relays: boolean): JsonObject {
  const { request, profile } = call;
  const { original: _, text, reasoning, ...native } = nativeFields(call, 'responses');
  const { summary, tool_choice: choice, ...original } = originalOf(request) ?? {};
  const { instructions, messages } = splitInstructions(request.messages);
  const { effort } = request;
  const format = formatOf(call);
  const tools = toolFields(call);
  const isPlainChoice = !isObject(choice) || (choice.type === 'function' && !choice.namespace);
  const keepsChoice = !isPlainChoice && (relays || !request.toolChoice);
  const asksReasoning = effort || reasoning || (summary && isReasoning(request, profile));
  // Items that we spell ourselves have no ids at the provider, so their reasoning has to travel with them.
  const needsSeals = !relays && isReasoning(request, profile);
  return {
    ...native,
    ...original,
    ...commonFields({ ...call, request: { ...request, messages } }, sealFormat),
    ...tools,
    ...(tools && keepsChoice && { tool_choice: choice }),
    ...(needsSeals && { include: [...new Set([original.include ?? [], SEALS].flat())] }),
    instructions,
    text: format || text ? { ...(text as object), format } : undefined,
    reasoning: asksReasoning ? { ...(reasoning as object), effort, summary } : undefined,
  };
}

function encodeTranslated(call: ModelCall, sealFormat: Seal['format']): JsonObject {
  const { request, profile } = call;
  const { effort } = request;
  const { verbosity, ...shared } = nativeFields(call, undefined, SHARED_FIELDS);
  const format = formatOf(call);
  return {
    ...commonFields(call, sealFormat),
    ...toolFields(call),
    text: format || verbosity ? { format, verbosity } : undefined,
    reasoning: effort && { effort, summary: effort === 'none' ? undefined : 'auto' },
    include: isReasoning(request, profile) ? [SEALS] : undefined,
    // Unlike Chat Completions, this endpoint keeps the conversation unless told not to.
    store: false,
    ...shared,
  };
}

function commonFields(call: ModelCall, sealFormat: Seal['format']): JsonObject {
  const { sampling, user, stream } = call.request;
  reportChatOnlyFields(call);
  return {
    model: call.model,
    input: encodeInput(messagesForFormat(call), call, sealFormat),
    max_output_tokens: outputLimit(call),
    temperature: sampling.temperature,
    top_p: sampling.topP,
    user,
    stream: stream || undefined,
  };
}

function formatOf(call: ModelCall): JsonObject | undefined {
  const { format } = call.request;
  return format?.type === 'schema'
    ? { type: 'json_schema', ...schemaFields(format, call) }
    : format && { type: 'json_object' };
}

function toolFields(call: ModelCall): JsonObject | undefined {
  const { request, profile, isSameDialect } = call;
  const { toolChoice, parallelToolCalls, nativeTools = [] } = request;
  const declared = request.tools.map((tool): JsonObject => {
    const fields = functionFields(tool, call);
    // Left out, `strict` would mean true here.
    const plain = { type: 'function', ...fields, strict: fields.strict ?? false };
    const original = originalOf(tool);
    if (!isSameDialect) return plain;
    if (original) return profile.traits.customTools ? original : plain;
    return { ...tool.native, ...plain, strict: fields.strict };
  });
  // The members of a namespace share one original.
  const tools = [...new Set(declared), ...(isSameDialect ? nativeTools : [])];
  if (request.webSearch) tools.push(searchTool(request.webSearch, call));
  if (tools.length === 0) return undefined;
  return {
    tools,
    tool_choice: typeof toolChoice === 'object' ? { type: 'function', name: toolChoice.name } : toolChoice,
    parallel_tool_calls: parallelToolCalls,
  };
}

function outputLimit({ request: { maxTokens }, warnings }: ModelCall): number | undefined {
  if (maxTokens === undefined || maxTokens >= MIN_OUTPUT_TOKENS) return maxTokens;
  warnings.changed('max_tokens', `raised to the model's minimum of ${MIN_OUTPUT_TOKENS}`);
  return MIN_OUTPUT_TOKENS;
}

function reportChatOnlyFields({ request: { sampling, stop }, warnings }: ModelCall): void {
  const fields = {
    stop,
    seed: sampling.seed,
    top_k: sampling.topK,
    presence_penalty: sampling.presencePenalty,
    frequency_penalty: sampling.frequencyPenalty,
  };
  for (const [name, value] of Object.entries(fields)) {
    if (value !== undefined) warnings.dropped(name, 'the request needs the Responses API, which does not take it');
  }
}
