import { sourceOf } from '../../../core/caller-json.js';
import type { Tool } from '../../../core/conversation.js';
import { isObject, type JsonObject } from '../../../core/json.js';
import { nativeFields } from '../../native-fields.js';
import type { ModelCall, WireRequest } from '../../provider.js';
import { type BodyRules, relayBody } from '../../relay/body.js';
import { NOT_AS_WRITTEN, relayTools } from '../../relay/items.js';
import { fitSchemas, functionFields, schemaFields } from '../schemas.js';
import { fitAudio } from './audio.js';
import { decodeReply } from './decode.js';
import { encodeMedia, encodeMessages } from './messages.js';
import { type Spelling, takesField, withoutRefused } from './spelling.js';
import { decodeStream } from './stream.js';

const SETTINGS: BodyRules['settings'] = {
  maxTokens: ['max_tokens', 'max_completion_tokens'],
  temperature: ['temperature'],
  topP: ['top_p'],
  topK: ['top_k'],
  presencePenalty: ['presence_penalty'],
  frequencyPenalty: ['frequency_penalty'],
  seed: ['seed', 'random_seed'],
  stop: ['stop'],
  user: ['user'],
  effort: ['reasoning_effort', 'reasoning'],
  format: ['response_format'],
  toolChoice: ['tool_choice', 'function_call'],
  allowedTools: ['tool_choice'],
  parallelToolCalls: ['parallel_tool_calls', 'functions'],
  stream: ['stream'],
  cache: ['cache_control'],
  imageOutput: ['modalities', 'image_config'],
  audioOutput: ['modalities', 'audio'],
};

/** A call to a server that speaks Chat Completions as OpenAI does. */
export function chatRequest(url: string, given: ModelCall): WireRequest {
  const call = fitAudio(fitSchemas(given));
  const { request, profile } = call;
  const { traits } = profile;
  const relays = request.dialect === 'chat';
  const own = relays ? sourceOf(request)?.json : undefined;
  const spelling = { takes: takesField, media: encodeMedia, takesNoCalls: traits.anyFields };
  const passed = passedFields(call);
  const spelled = {
    ...commonFields(call, spelling),
    [traits.maxCompletionTokens ? 'max_completion_tokens' : 'max_tokens']: request.maxTokens,
    top_k: request.sampling.topK,
    seed: request.sampling.seed,
    user: request.user,
    // The usage is what the call is charged by.
    stream_options: request.stream ? { ...(own?.stream_options as JsonObject), include_usage: true } : undefined,
    ...(request.audioOutput && { modalities: ['text', 'audio'], audio: request.audioOutput }),
    ...passed,
  };
  const dropped = Object.keys(passed).filter((name) => passed[name] === undefined);
  return {
    url,
    body: own ? relayChat(call, spelled, [...dropped, ...refusedFields(own, call)]) : spelled,
    relays,
    decodeReply: (reply, emit) => decodeReply(reply, emit, relays),
    decodeStream: (emit) => decodeStream(emit, relays),
  };
}

/** For a Chat Completions request. The older `functions` always go as tools, which is how the reply is read. */
export function relayChat(call: ModelCall, spelled: JsonObject, refused: string[]): JsonObject {
  const { request, profile, warnings } = call;
  const relayed = request.stream ? ['messages', 'stream_options'] : ['messages'];
  const own = sourceOf(request)?.json.tools;
  const isEmpty = !spelled.tools && Array.isArray(own) && own.length === 0;
  if (isEmpty && !profile.traits.anyFields) warnings.dropped('tools', 'the model takes no empty list');
  if (own === null ? spelled.tools : !(isEmpty && profile.traits.anyFields)) relayed.push('tools');
  return relayBody(call, spelled, { settings: SETTINGS, relayed, refused: [...refused, 'functions', 'function_call'] });
}

/** Where OpenAI's types allow a null. Anywhere else it says nothing, and is refused. */
const NULLABLE = new Set(
  `audio frequency_penalty logit_bias logprobs max_completion_tokens max_tokens metadata modalities n prediction presence_penalty
  prompt_cache_retention reasoning_effort seed service_tier stop store stream stream_options temperature top_logprobs top_p verbosity`.split(
    /\s+/,
  ),
);

function refusedFields(own: JsonObject, { request, profile: { traits } }: ModelCall): string[] {
  const refused = traits.anyFields ? [] : ['reasoning', 'cache_control', 'image_config'];
  if (!request.stream) refused.push('stream_options');
  if (own.tool_choice === 'any') refused.push('tool_choice');
  // Under the wrong name, or under both, the provider might go by another limit than the one that was held for.
  const hasBoth = own.max_tokens != null && own.max_completion_tokens != null;
  if (hasBoth || !traits.eitherLimit) refused.push(traits.maxCompletionTokens ? 'max_tokens' : 'max_completion_tokens');
  for (const name in own) if (own[name] === null && !traits.anyFields && !NULLABLE.has(name)) refused.push(name);
  return refused;
}

/** The fields on which every Chat Completions server agrees. */
export function commonFields(call: ModelCall, spelling: Spelling): JsonObject {
  const { request } = call;
  const { sampling, format } = request;
  return {
    model: call.model,
    messages: encodeMessages(call, spelling),
    ...toolFields(call, spelling),
    response_format:
      format?.type === 'schema'
        ? { type: 'json_schema', json_schema: schemaFields(format) }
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

function toolFields(call: ModelCall, spelling: Spelling): JsonObject | undefined {
  const { request } = call;
  const { toolChoice, parallelToolCalls } = request;
  const isRelayed = request.dialect === 'chat';
  const spell = (tools: Tool[], unchanged?: JsonObject): JsonObject[] =>
    tools.map((tool) => {
      const own = unchanged ?? {
        type: 'function',
        function: { ...(isRelayed ? tool.native : undefined), ...functionFields(tool, call) },
      };
      if (!isRelayed || !isObject(own.function)) return own;
      const declared = withoutRefused(own.function, 'tools.function', call, spelling);
      const needsType = own.type === undefined && !spelling.takesUntyped;
      if (needsType) call.warnings.changed('tools.type', NOT_AS_WRITTEN);
      return {
        ...withoutRefused(own, 'tools', call, spelling),
        function: declared,
        ...(needsType && { type: 'function' }),
      };
    });
  const tools = isRelayed ? relayTools(call, spell) : spell(request.tools);
  if (tools.length === 0) return undefined;
  return {
    tools,
    tool_choice: typeof toolChoice === 'object' ? { type: 'function', function: toolChoice } : toolChoice,
    parallel_tool_calls: parallelToolCalls,
  };
}

/** The caller's unmodelled fields. Those that the model is known to refuse or ignore are undefined. */
function passedFields(call: ModelCall): JsonObject {
  const { traits } = call.profile;
  const fields = { ...nativeFields(call, 'chat') };
  const drop = (name: string, reason?: string): void => {
    if (fields[name]) call.warnings.dropped(name, reason);
    fields[name] = undefined;
  };
  if (traits.oneChoice) drop('n', 'the model gives one choice');
  if (traits.noLogprobs) drop('logprobs');
  if (!fields.logprobs && !traits.anyFields) drop('top_logprobs', 'it needs logprobs');
  return fields;
}
