import type Anthropic from '@anthropic-ai/sdk';
import type { ChatRequest, Tool, WebSearch } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import type { Headers } from '../headers.js';
import { nativeFields } from '../native-fields.js';
import { askForFormat } from '../prepare/format.js';
import type { ModelCall } from '../provider.js';
import { splitSystem } from '../split-system.js';
import { annotations, cacheControl, encodeMessages, encodeParts } from './messages.js';
import { StrictSchemas } from './strict-schemas.js';
import { type ThinkingFields, thinkingFields } from './thinking.js';

/** Only the older version of the API takes these. */
type SamplingFields = { temperature?: number; top_p?: number; top_k?: number };

export function encodeHeaders({ request, isSameDialect }: ModelCall): Headers {
  const headers: Headers = { 'anthropic-version': '2026-10-21', ...(isSameDialect && request.nativeHeaders) };
  if (Object.keys(request.sampling).length > 0) headers['anthropic-version'] = '2023-06-01';
  return headers;
}

export function encode(call: ModelCall): Anthropic.MessageCreateParams & SamplingFields {
  const { model, warnings, isSameDialect } = call;
  let { request } = call;
  const schemas = new StrictSchemas(warnings, isSameDialect);
  const schema = request.format?.type === 'schema' ? schemas.forFormat(request.format.schema) : undefined;
  if (request.format && !schema) request = askForFormat(request, request.format, warnings);

  const { system, turns } = splitSystem(request.messages);
  const native = nativeFields(call, 'messages', ['inference_geo']);
  const { thinking: ownThinking, output_config: ownConfig, metadata: ownMetadata, ...others } = native;
  const { thinking, effort } = chooseThinking(ownThinking as ThinkingFields['thinking'], call);
  const format = schema && ({ type: 'json_schema', schema } as const);
  const tools: Anthropic.ToolUnion[] =
    (isSameDialect && (request.nativeTools as Anthropic.ToolUnion[] | undefined)) ||
    request.tools.map((tool) => encodeTool(tool, schemas, isSameDialect));
  if (request.webSearch && request.tools.some(({ name }) => name === 'web_search')) {
    warnings.dropped(request.webSearch.param, "one of the tools has the name of the model's own search");
  } else if (request.webSearch) tools.push(searchTool(request.webSearch, call));
  return {
    model,
    max_tokens: request.maxTokens as number,
    system: system.length > 0 ? (encodeParts(system, isSameDialect) as Anthropic.TextBlockParam[]) : undefined,
    messages: encodeMessages(turns, isSameDialect),
    tools: tools.length > 0 ? tools : undefined,
    tool_choice: tools.length > 0 ? encodeToolChoice(request) : undefined,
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

function encodeTool(tool: Tool, schemas: StrictSchemas, isSameDialect: boolean): Anthropic.Tool {
  const strictSchema = schemas.forTool(tool);
  return {
    name: tool.name,
    description: tool.description || undefined,
    input_schema: (strictSchema ?? tool.parameters) as Anthropic.Tool.InputSchema,
    strict: strictSchema ? true : undefined,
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
