import { sourceOf } from '../../../core/caller-json.js';
import type { Seal, Tool } from '../../../core/conversation.js';
import { isObject, type JsonObject } from '../../../core/json.js';
import { originalOf } from '../../../core/response-items.js';
import { nativeFields } from '../../native-fields.js';
import { isReasoning } from '../../prepare/parameters.js';
import type { ModelCall, WireRequest } from '../../provider.js';
import { type BodyRules, type Path, relayBody } from '../../relay/body.js';
import { hasSameParts, relayTools } from '../../relay/items.js';
import { fitSchemas, functionFields, schemaFields } from '../schemas.js';
import { decodeReply } from './decode.js';
import { encodeInput, splitInstructions } from './input.js';
import { fitOwnSearch, searchTool } from './search.js';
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

const SETTINGS: BodyRules['settings'] = {
  maxTokens: ['max_output_tokens'],
  temperature: ['temperature'],
  topP: ['top_p'],
  user: ['user'],
  effort: [['reasoning', 'effort']],
  format: [['text', 'format']],
  toolChoice: ['tool_choice'],
  allowedTools: ['tool_choice'],
  parallelToolCalls: ['parallel_tool_calls'],
  stream: ['stream'],
  cache: ['cache_control'],
};

/** `format` names the vendor whose encrypted reasoning goes both ways. */
export function responsesRequest(url: string, given: ModelCall, format: Seal['format']): WireRequest {
  const call = fitOutputLimit(fitSchemas(given));
  // Where functions stand in for the caller's tools, their calls have to be turned back.
  const isStandIn = (tool: Tool): boolean => originalOf(tool) !== undefined || !sourceOf(tool);
  const relays = call.isSameDialect && (call.profile.traits.customTools || !call.request.tools.some(isStandIn));
  const wantsJson = call.request.format !== undefined;
  return {
    url,
    body: call.isSameDialect ? relay(call, format, relays) : encodeTranslated(call, format),
    relays,
    decodeReply(reply, emit) {
      decodeReply(reply, emit, format, wantsJson);
      if (relays) emit({ type: 'relay', frame: reply });
    },
    decodeStream: (emit) => decodeStream(emit, format, relays, wantsJson),
  };
}

/** For a caller of this same API, whose own settings stand. */
function relay(call: ModelCall, sealFormat: Seal['format'], relays: boolean): JsonObject {
  const { request, profile } = call;
  const source = sourceOf(request);
  const own = source?.json ?? {};
  const { original: _, ...native } = nativeFields(call, 'responses');
  const { summary: __, tool_choice: ___, ...original } = originalOf(request) ?? {};
  const { instructions, messages } = splitInstructions(call);
  const spelled: JsonObject = {
    ...native,
    ...original,
    ...commonFields({ ...call, request: { ...request, messages } }, sealFormat),
    ...toolFields(call),
    instructions,
    text: { format: formatOf(call) },
    reasoning: { effort: request.effort },
  };
  const relayed: Path[] = ['store', 'previous_response_id'].filter(
    (name) => spelled[name] !== (own[name] ?? undefined),
  );
  if (instructions !== (own.instructions || undefined)) relayed.push('instructions');
  if (spelled.tools || source?.decoded.nativeTools || source?.decoded.tools.length) relayed.push('tools');
  const [first, second] = messages;
  const isAsWritten = first
    ? typeof own.input === 'string' && !second && hasSameParts(first)
    : !Array.isArray(own.input);
  if (!isAsWritten) relayed.push('input');
  // Items that we spell ourselves have no ids at the provider, so their reasoning has to travel with them.
  if (!relays && isReasoning(request, profile)) {
    spelled.include = [...new Set([original.include ?? [], SEALS].flat())];
    relayed.push('include');
  }

  const refused: Path[] = profile.traits.anyFields ? [] : ['cache_control'];
  if (!relays && request.toolChoice && isObject(own.tool_choice)) refused.push('tool_choice');
  if (profile.reasoning.efforts.length === 0 && !profile.reasoning.byDefault) refused.push(['reasoning', 'summary']);
  return relayBody(call, spelled, { settings: SETTINGS, relayed, refused });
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
    input: encodeInput(call, sealFormat),
    max_output_tokens: call.request.maxTokens,
    temperature: sampling.temperature,
    top_p: sampling.topP,
    user,
    stream: stream || undefined,
  };
}

function formatOf(call: ModelCall): JsonObject | undefined {
  const { format } = call.request;
  return format?.type === 'schema'
    ? { type: 'json_schema', ...schemaFields(format) }
    : format && { type: 'json_object' };
}

function toolFields(call: ModelCall): JsonObject {
  const { request, profile, isSameDialect } = call;
  const { toolChoice, parallelToolCalls } = request;
  const spell = (tools: Tool[], unchanged?: JsonObject): JsonObject[] => {
    const original = tools[0] && originalOf(tools[0]);
    // The members of a namespace share one original.
    if (original && profile.traits.customTools) return [unchanged ?? original];
    if (!original && unchanged && (profile.traits.anyFields || !unchanged.cache_control)) return [unchanged];
    return tools.map((tool) => {
      const fields = { type: 'function', ...functionFields(tool, call) };
      // Left out, `strict` would mean true here.
      return isSameDialect && !original ? { ...tool.native, ...fields } : { ...fields, strict: tool.strict ?? false };
    });
  };
  const tools = isSameDialect
    ? relayTools(call, spell).map((tool) => fitOwnSearch(tool as JsonObject, call))
    : spell(request.tools);
  if (request.webSearch) tools.push(searchTool(request.webSearch, call));
  if (tools.length === 0 && !isSameDialect) return {};
  return {
    tools: tools.length > 0 ? tools : undefined,
    tool_choice: typeof toolChoice === 'object' ? { type: 'function', name: toolChoice.name } : toolChoice,
    parallel_tool_calls: parallelToolCalls,
  };
}

function fitOutputLimit(call: ModelCall): ModelCall {
  const { request, profile, warnings } = call;
  if ((request.maxTokens ?? MIN_OUTPUT_TOKENS) >= MIN_OUTPUT_TOKENS) return call;
  if (call.isSameDialect && profile.traits.anyFields) return call;
  warnings.changed('max_tokens', `raised to the model's minimum of ${MIN_OUTPUT_TOKENS}`);
  return { ...call, request: { ...request, maxTokens: MIN_OUTPUT_TOKENS } };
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
