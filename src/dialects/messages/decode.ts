import { withSource } from '../../core/caller-json.js';
import {
  type ChatRequest,
  type Effort,
  effortOfBudget,
  isToolSearchTool,
  isWebSearchTool,
  type Tool,
} from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { namesThread } from '../../core/id-errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import { cacheMark, parseFields, quoted, unmodelled } from '../fields.js';
import { noteIdsInFields, noteIdsInPart } from '../provider-ids.js';
import { checked, checkedBody } from '../source.js';
import { unpackStringifiedResults } from '../stringified-results.js';
import { decodeWebSearch, noteForcedSearch } from '../web-search.js';
import { decodeMessages } from './messages.js';
import { type MessagesFields, messagesRequestSchema, toolSchema } from './schema.js';
import { annotations, withoutMedia } from './unread.js';

type Request = ChatRequest<Attachment>;

export function decodeRequest(
  fields: MessagesFields,
  body: JsonObject,
  nativeHeaders: Record<string, string>,
): Request {
  const { format: given, ...outputConfig } = fields.output_config ?? {};
  const { user_id: user, ...metadata } = fields.metadata ?? {};
  const format = given ?? fields.output_format;
  // Anthropic gets `thinking` and `output_config` in the caller's own words, and any other provider gets `effort`.
  const native: JsonObject = {
    thinking: fields.thinking ?? null,
    output_config: unmodelled(outputConfig) ?? null,
    metadata: unmodelled(metadata) ?? null,
  };
  for (const name in fields) {
    if (!Object.hasOwn(messagesRequestSchema.shape, name)) {
      Object.assign(native, withoutMedia(unmodelled({ [name]: fields[name] }), name.slice(0, 40)));
    }
  }
  const request: Request = {
    dialect: 'messages',
    model: fields.model,
    stream: fields.stream === true,
    messages: decodeMessages(fields.system, fields.messages),
    tools: [],
    format: format ? { type: 'schema', name: 'answer', schema: format.schema, strict: true } : undefined,
    maxTokens: fields.max_tokens ?? undefined,
    sampling: {
      temperature: fields.temperature ?? undefined,
      topP: fields.top_p ?? undefined,
      topK: fields.top_k ?? undefined,
    },
    stop: fields.stop_sequences ?? undefined,
    effort: decodeEffort(fields),
    thinkingBudget: fields.thinking?.budget_tokens ?? undefined,
    user: user || undefined,
    cache: cacheMark(fields.cache_control),
    native: unmodelled(native),
    nativeHeaders,
  };
  for (const name of ['thinking', 'output_config', 'metadata']) withoutMedia({ [name]: native[name] }, name);
  if (Array.isArray(fields.mcp_servers) && fields.mcp_servers.length > 0) {
    const problem =
      'needs a model at Anthropic, which calls the servers. Offer their tools with an input_schema instead.';
    request.needsDialect = { param: 'mcp_servers', problem };
  }
  noteIds(request);
  decodeTools((body.tools ?? []) as JsonObject[], fields, request);
  const addsTools = decodeToolChanges(request);
  decodeToolChoice(fields, addsTools, request);
  const chosen = fields.tool_choice?.type === 'tool' ? fields.tool_choice.name : undefined;
  noteForcedSearch(
    request,
    fields.tools?.some((tool) => isWebSearchTool(tool) && chosen && tool.name === chosen) === true,
  );
  unpackStringifiedResults(request);
  return withSource(request, checkedBody(body, ['tool_choice', 'output_config', 'cache_control']));
}

function noteIds(request: Request): void {
  if (request.native) noteIdsInFields(request.native, request.native, request);
  for (const { parts } of request.messages) {
    for (const part of parts)
      if (part.type === 'text' && part.block) noteIdsInPart(part.block.value, part.block.param, request);
  }
  const state = request.continuesFrom?.[0];
  if (state) request.needsDialect = { param: state.param, problem: 'needs a model at Anthropic, which holds it.' };
  if (request.continuesFrom?.some(namesThread)) {
    // On this code Anthropic's SDK sends the whole conversation again.
    const fields = { details: { error_code: 'thread_unsupported_request' } };
    const problem = 'needs a model at Anthropic, which holds it. Send the whole conversation, without thread.';
    request.needsDialect = { param: 'thread.previous_message_id', problem, fields };
  }
}

function decodeEffort({ thinking, output_config: config }: MessagesFields): Effort | undefined {
  if (thinking?.type === 'disabled' || thinking?.type === 'between_tools') return 'none';
  if (thinking?.budget_tokens) return effortOfBudget(thinking.budget_tokens);
  return config?.effort ?? (thinking ? 'high' : undefined);
}

function decodeTools(tools: JsonObject[], { tool_choice: choice }: MessagesFields, request: Request): void {
  const isCustom = (tool: JsonObject): boolean => (tool.type ?? 'custom') === 'custom';
  const hasOwnTools = tools.some(isCustom);
  // Claude Code offers an advisor beside its own tools on every turn, and another model can work without one.
  const isSpareAdvisor = ({ type, name }: JsonObject): boolean =>
    hasOwnTools && String(type).startsWith('advisor_') && !(choice?.type === 'tool' && choice.name === name);
  tools.forEach((tool, index) => {
    const param = `tools[${index}]`;
    if (isCustom(tool)) {
      request.tools.push(withSource(decodeTool(tool, param), { ...checked(tool), holder: tool }));
      return;
    }
    request.nativeTools ??= [];
    request.nativeTools.push(tool);
    noteIdsInPart(withoutMedia(tool, param), param, request);
    if (isToolSearchTool(tool) || isSpareAdvisor(tool)) return;
    if (isWebSearchTool(tool)) {
      request.webSearch ??= decodeWebSearch(tool, param);
      return;
    }
    const wayOut = 'Use a model at Anthropic, or give the tool an input_schema and run it yourself.';
    const problem = `has the type ${quoted(tool.type)}, which only Anthropic runs or defines. ${wayOut}`;
    request.needsDialect ??= { param, problem };
  });
}

/** Gives `tool_addition` and `tool_removal` blocks their meaning, unless they are about a tool that Anthropic runs. */
function decodeToolChanges({ messages }: Request): boolean {
  let addsTools = false;
  for (const part of messages.flatMap(({ role, parts }) => (role === 'system' ? parts : []))) {
    if (part.type !== 'text' || !part.block) continue;
    const { block } = part;
    const { type, tool } = block.value;
    if ((type !== 'tool_addition' && type !== 'tool_removal') || !isObject(tool)) continue;
    const { name, definition } = tool;
    addsTools ||= definition !== undefined;
    if (tool.type === 'tool_reference' && typeof name === 'string') {
      block.meaning = type === 'tool_addition' ? { offers: name } : { removes: name };
    } else if (isObject(definition) && (definition.type ?? 'custom') === 'custom') {
      block.meaning = { adds: [decodeTool(definition, `${block.param}.tool.definition`)] };
    }
  }
  return addsTools;
}

function decodeTool(tool: JsonObject, param: string): Tool {
  const { type: _type, name, description, input_schema, strict, ...rest } = parseFields(toolSchema, tool, param);
  return {
    name,
    description: description ?? undefined,
    parameters: input_schema,
    strict: strict ?? undefined,
    ...annotations(rest, param),
  };
}

function decodeToolChoice({ tool_choice: choice }: MessagesFields, addsTools: boolean, request: Request): void {
  if (!choice) return;
  if (choice.disable_parallel_tool_use) request.parallelToolCalls = false;
  if (choice.type !== 'tool') {
    request.toolChoice = choice.type === 'any' ? 'required' : choice.type;
  } else if (
    addsTools ||
    request.nativeTools ||
    request.continuesFrom ||
    request.tools.some((tool) => tool.name === choice.name)
  ) {
    request.toolChoice = { name: choice.name };
  } else {
    throw invalidRequest('tool_choice', `names ${quoted(choice.name)}, which is not one of the tools.`);
  }
}
