import type Anthropic from '@anthropic-ai/sdk';
import { sourceOf } from '../../core/caller-json.js';
import type { AssistantContent, ChatRequest, Message, Tool, WebSearch } from '../../core/conversation.js';
import { namesThread } from '../../core/id-errors.js';
import type { JsonObject } from '../../core/json.js';
import type { Headers } from '../headers.js';
import { nativeFields } from '../native-fields.js';
import { askForFormat } from '../prepare/format.js';
import { changesSettings } from '../prepare/turns.js';
import type { ModelCall } from '../provider.js';
import { type BodyRules, relayBody } from '../relay/body.js';
import { keepsContent, relayTools } from '../relay/items.js';
import { annotations, cacheControl, encodeMessages, encodeParts } from './messages.js';
import { StrictSchemas } from './strict-schemas.js';
import { type ThinkingFields, thinkingFields } from './thinking.js';

/** Only the older version of the API takes these. */
type SamplingFields = { temperature?: number; top_p?: number; top_k?: number };

const REWRITTEN = 'a schema was rewritten into the form that the model enforces';

const SETTINGS: BodyRules['settings'] = {
  maxTokens: ['max_tokens'],
  temperature: ['temperature'],
  topP: ['top_p'],
  topK: ['top_k'],
  stop: ['stop_sequences'],
  user: [['metadata', 'user_id']],
  format: [['output_config', 'format'], 'output_format'],
  toolChoice: ['tool_choice'],
  parallelToolCalls: ['tool_choice'],
  stream: ['stream'],
  cache: ['cache_control'],
};

export function encodeHeaders({ request, isSameDialect }: ModelCall): Headers {
  const headers: Headers = { 'anthropic-version': '2026-10-21', ...(isSameDialect && request.nativeHeaders) };
  if (Object.keys(request.sampling).length > 0) headers['anthropic-version'] = '2023-06-01';
  return headers;
}

export function encode(given: ModelCall): JsonObject {
  const call = { ...given, request: fitSchemas(given) };
  const { request, isSameDialect } = call;
  const spelled = { ...spell(call) };
  const own = isSameDialect ? sourceOf(request)?.json : undefined;
  if (!own) return spelled;
  // Only the beta of that name takes `output_format`, and hardly a field takes a null.
  const refused = ['output_format', ...Object.keys(own).filter((name) => own[name] === null)];
  const hasTools = spelled.tools !== undefined || sourceOf(request)?.decoded.nativeTools !== undefined;
  const relayed = [
    'messages',
    'system',
    'thinking',
    ['output_config', 'effort'] as const,
    ...(hasTools ? ['tools'] : []),
  ];
  return relayBody(call, spelled, { settings: SETTINGS, relayed, refused });
}

function spell(call: ModelCall): Anthropic.MessageCreateParams & SamplingFields {
  const { model, request } = call;
  const native = nativeFields(call, 'messages', ['inference_geo']);
  const { thinking: ownThinking, output_config: ownConfig, metadata: ownMetadata, ...others } = native;
  const { thinking, effort } = chooseThinking(ownThinking as ThinkingFields['thinking'], call);
  const format =
    request.format?.type === 'schema' ? ({ type: 'json_schema', schema: request.format.schema } as const) : undefined;
  const tools = encodeTools(call);
  return {
    model,
    max_tokens: request.maxTokens as number,
    ...encodeConversation(call),
    tools: tools.length > 0 ? tools : undefined,
    tool_choice: tools.length > 0 || request.continuesFrom ? encodeToolChoice(request) : undefined,
    thinking,
    output_config: effort || format || ownConfig ? { effort, format, ...(ownConfig as JsonObject) } : undefined,
    temperature: request.sampling.temperature,
    top_p: request.sampling.topP,
    top_k: request.sampling.topK,
    stop_sequences: request.stop,
    metadata: ownMetadata || request.user ? { ...(ownMetadata as JsonObject), user_id: request.user } : undefined,
    cache_control: cacheControl(request.cache),
    stream: request.stream || undefined,
    ...others,
  };
}

function encodeConversation(call: ModelCall): Pick<Anthropic.MessageCreateParams, 'system' | 'messages'> {
  const { request, warnings, isSameDialect } = call;
  const own = isSameDialect ? sourceOf(request)?.json : undefined;
  const isHeld = own !== undefined && request.continuesFrom?.some(namesThread) === true;
  const isTurn = (message: Message): boolean => {
    if (message.role !== 'system') return true;
    return own !== undefined && sourceOf(message)?.holder !== undefined && (isHeld || changesSettings(message));
  };
  const firstTurn = request.messages.findIndex(isTurn);
  const opening = firstTurn < 0 ? request.messages : request.messages.slice(0, firstTurn);
  const messages = encodeMessages(request.messages.slice(opening.length), call);
  if (own && opening.some((message) => sourceOf(message)?.holder)) {
    warnings.changed('messages', 'a system message that opens the conversation was moved to system');
  }
  const [first] = opening;
  const hasOwn = opening.some((message) => sourceOf(message));
  const isAsWritten = first
    ? opening.length === 1 && keepsContent(own?.system, first) && !sourceOf(first)?.holder
    : isEmpty(own?.system);
  // A thread has had an alias's text since its first turn, and refuses to be given `system` again.
  if (own && (isAsWritten || (isHeld && !hasOwn))) return { system: (own.system ?? undefined) as string, messages };
  const system = encodeParts(
    opening.flatMap<AssistantContent>(({ parts }) => parts),
    call,
  ) as Anthropic.TextBlockParam[];
  return { system: system.length > 0 ? system : undefined, messages };
}

function isEmpty(system: unknown): boolean {
  return system === '' || (Array.isArray(system) && system.length === 0);
}

/** The request with the schemas that are to be enforced brought within what Claude can enforce. */
function fitSchemas({ request: given, warnings, isSameDialect }: ModelCall): ChatRequest {
  let request = given;
  const schemas = new StrictSchemas(warnings, isSameDialect);
  const { format } = request;
  const schema = format?.type === 'schema' ? schemas.forFormat(format.schema) : undefined;
  if (format?.type === 'schema' && schema && schema !== format.schema) warnings.changed('response_format', REWRITTEN);
  if (format?.type === 'schema' && schema) request = { ...request, format: { ...format, schema } };
  else if (format) request = askForFormat(request, format, warnings);
  const tools = request.tools.map((tool) => {
    const parameters = schemas.forTool(tool);
    if (parameters && parameters !== tool.parameters) warnings.changed('tools', REWRITTEN);
    return parameters ? { ...tool, parameters } : tool.strict ? { ...tool, strict: false } : tool;
  });
  return { ...request, tools };
}

function encodeTools(call: ModelCall): Anthropic.ToolUnion[] {
  const { request, warnings, isSameDialect } = call;
  const spellTools = (tools: Tool[], unchanged?: JsonObject): object[] =>
    unchanged ? [unchanged] : tools.map((tool) => encodeTool(tool, isSameDialect));
  const tools = isSameDialect ? relayTools(call, spellTools) : spellTools(request.tools);
  if (request.webSearch && request.tools.some(({ name }) => name === 'web_search')) {
    warnings.dropped(request.webSearch.param, "one of the tools has the name of the model's own search");
  } else if (request.webSearch) tools.push(searchTool(request.webSearch, call));
  return tools as Anthropic.ToolUnion[];
}

/** The caller's own setting, unless a forced tool call has switched thinking off. */
function chooseThinking(own: ThinkingFields['thinking'], call: ModelCall): ThinkingFields {
  const isOverruled = own?.type === 'enabled' && call.request.effort === 'none';
  return own && !isOverruled ? { thinking: own } : thinkingFields(call);
}

/** Claude takes a list of domains to allow or one to block, and not both. */
function searchTool(search: WebSearch, { warnings }: ModelCall): Anthropic.WebSearchTool20250305 {
  const { allowedDomains, blockedDomains, maxUses, location } = search;
  if (allowedDomains && blockedDomains) {
    warnings.dropped('web_search.blocked_domains', 'the model does not take it together with allowed_domains');
  }
  return {
    type: 'web_search_20250305',
    name: 'web_search',
    allowed_domains: allowedDomains,
    blocked_domains: allowedDomains ? undefined : blockedDomains,
    max_uses: maxUses,
    user_location: location && Object.values(location).some(Boolean) ? { type: 'approximate', ...location } : undefined,
  };
}

function encodeTool(tool: Tool, isSameDialect: boolean): Anthropic.Tool {
  return {
    name: tool.name,
    description: tool.description || undefined,
    input_schema: tool.parameters as Anthropic.Tool.InputSchema,
    strict: tool.strict || undefined,
    ...annotations(tool, isSameDialect),
  };
}

export function encodeToolChoice({ toolChoice, parallelToolCalls }: ChatRequest): Anthropic.ToolChoice | undefined {
  if (toolChoice === 'none') return { type: 'none' };
  const serial = parallelToolCalls === false ? { disable_parallel_tool_use: true } : undefined;
  if (typeof toolChoice === 'object') return { type: 'tool', name: toolChoice.name, ...serial };
  if (toolChoice === 'required') return { type: 'any', ...serial };
  return toolChoice || serial ? { type: 'auto', ...serial } : undefined;
}
