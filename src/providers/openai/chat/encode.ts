import type { JsonObject } from '../../../core/json.js';
import { nativeFields } from '../../native-fields.js';
import type { ModelCall, WireRequest } from '../../provider.js';
import { functionFields, messagesForFormat, schemaFields } from '../schemas.js';
import { speechFields, withRequiredAudio } from './audio.js';
import { decodeReply } from './decode.js';
import { encodeMedia, encodeMessages, type Spelling } from './messages.js';
import { decodeStream } from './stream.js';

/** A call to a server that speaks Chat Completions as OpenAI does. */
export function chatRequest(url: string, call: ModelCall): WireRequest {
  const { request, profile } = call;
  const relays = request.dialect === 'chat';
  const body = {
    ...commonFields(call, { native: relays, media: encodeMedia }),
    [profile.traits.maxCompletionTokens ? 'max_completion_tokens' : 'max_tokens']: request.maxTokens,
    top_k: request.sampling.topK,
    seed: request.sampling.seed,
    user: request.user,
    stream_options: request.stream ? { include_usage: true } : undefined,
    ...speechFields(call),
    ...passedFields(call),
  };
  return {
    url,
    body,
    relays,
    decodeReply: (reply, emit) => decodeReply(reply, emit, relays),
    decodeStream: (emit) => decodeStream(emit, relays),
  };
}

/** The fields on which every Chat Completions server agrees. */
export function commonFields(call: ModelCall, spelling: Spelling): JsonObject {
  const { request } = call;
  const { sampling, format } = request;
  return {
    model: call.model,
    messages: encodeMessages(withRequiredAudio(messagesForFormat(call), call), call, spelling),
    ...toolFields(call, spelling),
    response_format:
      format?.type === 'schema'
        ? { type: 'json_schema', json_schema: schemaFields(format, call) }
        : format && { type: 'json_object' },
    reasoning_effort: request.effort,
    temperature: sampling.temperature,
    top_p: sampling.topP,
    presence_penalty: sampling.presencePenalty,
    frequency_penalty: sampling.frequencyPenalty,
    stop: request.stop,
    stream: request.stream || undefined,
  };
}

function toolFields(call: ModelCall, { native }: Spelling): JsonObject | undefined {
  const { tools: functions, nativeTools = [], toolChoice, parallelToolCalls } = call.request;
  const tools: JsonObject[] = functions.map((tool) => ({
    type: 'function',
    function: { ...(native ? tool.native : undefined), ...functionFields(tool, call) },
  }));
  if (native) for (const tool of nativeTools) tools.push(tool);
  if (tools.length === 0) return undefined;
  return {
    tools,
    tool_choice: typeof toolChoice === 'object' ? { type: 'function', function: toolChoice } : toolChoice,
    parallel_tool_calls: parallelToolCalls,
  };
}

/** The caller's unmodelled fields, less those that the model is known to refuse or ignore. */
function passedFields(call: ModelCall): JsonObject {
  const { traits } = call.profile;
  const fields = { ...nativeFields(call, 'chat') };
  const drop = (name: string, reason?: string): void => {
    if (fields[name]) call.warnings.dropped(name, reason);
    fields[name] = undefined;
  };
  if (traits.oneChoice) drop('n', 'the model gives one choice');
  if (traits.noLogprobs) drop('logprobs');
  if (!fields.logprobs) drop('top_logprobs', 'it needs logprobs');
  return fields;
}
