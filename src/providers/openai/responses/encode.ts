import type { Seal } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { MediaPart } from '../../../core/media.js';
import { nativeFields } from '../../native-fields.js';
import { isReasoning } from '../../prepare/parameters.js';
import type { ModelCall, WireRequest } from '../../provider.js';
import { functionFields, messagesForFormat, schemaFields } from '../schemas.js';
import { decodeReply } from './decode.js';
import { encodeInput } from './input.js';
import { decodeStream } from './stream.js';

const MIN_OUTPUT_TOKENS = 16;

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

/** Whether the call asks for something that the model does not offer on Chat Completions. */
export function needsResponses({ request, profile }: ModelCall): boolean {
  const { traits } = profile;
  if (traits.toolsOnResponses && request.tools.length > 0 && isReasoning(request, profile)) return true;
  if (traits.maxEffortOnResponses && request.effort === 'max') return true;
  const hasNoChatPart = ({ kind, delivery: { via } }: MediaPart): boolean =>
    kind === 'document' && (traits.documentsOnResponses || via === 'url');
  return request.messages.some(({ parts }) => parts.some((part) => part.type === 'media' && hasNoChatPart(part)));
}

/** `format` names the vendor whose encrypted reasoning goes both ways. */
export function responsesRequest(url: string, call: ModelCall, format: Seal['format']): WireRequest {
  return {
    url,
    body: encode(call, format),
    decodeReply: (reply, emit) => decodeReply(reply, emit, format),
    decodeStream: (emit) => decodeStream(emit, format),
  };
}

function encode(call: ModelCall, sealFormat: Seal['format']): JsonObject {
  const { request, profile } = call;
  const { effort, sampling } = request;
  const { verbosity, ...shared } = nativeFields(call, undefined, SHARED_FIELDS);
  const format =
    request.format?.type === 'schema'
      ? { type: 'json_schema', ...schemaFields(request.format, call) }
      : request.format && { type: 'json_object' };
  reportChatOnlyFields(call);
  return {
    model: call.model,
    input: encodeInput(messagesForFormat(call), call, sealFormat),
    ...toolFields(call),
    text: format || verbosity ? { format, verbosity } : undefined,
    reasoning: effort && { effort, summary: effort === 'none' ? undefined : 'auto' },
    include: isReasoning(request, profile) ? ['reasoning.encrypted_content'] : undefined,
    max_output_tokens: outputLimit(call),
    temperature: sampling.temperature,
    top_p: sampling.topP,
    user: request.user,
    stream: request.stream || undefined,
    // Unlike Chat Completions, this endpoint keeps the conversation unless told not to.
    store: false,
    ...shared,
  };
}

function toolFields(call: ModelCall): JsonObject | undefined {
  const { tools, toolChoice, parallelToolCalls } = call.request;
  if (tools.length === 0) return undefined;
  return {
    tools: tools.map((tool) => {
      const fields = functionFields(tool, call);
      // Left out, `strict` would mean true here.
      return { type: 'function', ...fields, strict: fields.strict ?? false };
    }),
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
