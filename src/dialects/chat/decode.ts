import type { z } from 'zod';
import { withSource } from '../../core/caller-json.js';
import {
  type ChatRequest,
  effortOfBudget,
  isWebSearchTool,
  type OutputFormat,
  type Tool,
} from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import { decodeEffort } from '../effort.js';
import { bodyValuesOf, cacheMark, listAt, objectAt, parseFields, quoted, stringAt, unmodelled } from '../fields.js';
import { noteIdsInFields, noteIdsInMessage, noteIdsInPart, refuseProviderFileIds } from '../provider-ids.js';
import { checked, checkedBody } from '../source.js';
import { unpackStringifiedResults } from '../stringified-results.js';
import { decodeWebSearch, noteForcedSearch } from '../web-search.js';
import { decodeMessages } from './messages.js';
import { type ChatFields, chatRequestSchema, functionSchema } from './schema.js';

type Request = ChatRequest<Attachment>;

const SETTINGS = [
  'stream_options',
  'tool_choice',
  'response_format',
  'reasoning',
  'audio',
  'image_config',
  'cache_control',
];

export function decodeRequest(fields: ChatFields, body: JsonObject): Request {
  const { reasoning, modalities, image_config: imageConfig } = fields;
  const request: Request = {
    dialect: 'chat',
    model: fields.model,
    stream: fields.stream === true,
    messages: decodeMessages(fields.messages),
    tools: [],
    parallelToolCalls: fields.parallel_tool_calls ?? undefined,
    format: decodeFormat(fields.response_format),
    maxTokens: fields.max_completion_tokens ?? fields.max_tokens ?? undefined,
    sampling: {
      temperature: fields.temperature ?? undefined,
      topP: fields.top_p ?? undefined,
      topK: fields.top_k ?? undefined,
      presencePenalty: fields.presence_penalty ?? undefined,
      frequencyPenalty: fields.frequency_penalty ?? undefined,
      seed: fields.seed ?? undefined,
    },
    stop: fields.stop == null ? undefined : [fields.stop].flat(),
    thinkingBudget: reasoning?.max_tokens ?? undefined,
    user: fields.user || undefined,
    cache: cacheMark(fields.cache_control),
  };
  for (const name in fields) {
    // Newer models refuse even `n: 1`, and it says nothing.
    const isNative = !Object.hasOwn(chatRequestSchema.shape, name) || (name === 'n' && fields.n !== 1);
    if (!isNative) continue;
    request.native = Object.assign(request.native ?? {}, unmodelled({ [name]: fields[name] }));
  }
  if (fields.reasoning_effort != null) decodeEffort(fields.reasoning_effort, 'reasoning_effort', request);
  else if (reasoning) decodeReasoningSettings(reasoning, request);
  // Metadata is the caller's own labels, whatever they are called.
  if (request.native) noteIdsInFields(request.native, { ...request.native, metadata: null }, request);
  request.messages.forEach(({ native }, index) => {
    if (native) noteIdsInMessage(native, `messages[${index}]`, request);
  });
  if (modalities?.includes('image') || imageConfig) {
    request.imageOutput = { aspectRatio: imageConfig?.aspect_ratio, size: imageConfig?.image_size };
  }
  if (modalities?.includes('audio')) {
    if (!fields.audio) throw invalidRequest('audio', 'must give a voice and a format when modalities has "audio".');
    request.audioOutput = fields.audio;
  }
  if (fields.web_search_options != null) {
    request.webSearch = decodeWebSearch(fields.web_search_options, 'web_search_options');
  }
  request.bodyValues = bodyValuesOf(fields, request.messages);
  decodeTools(fields, (body.tools ?? []) as JsonObject[], request);
  decodeToolChoice(fields, request);
  noteForcedSearch(request, isObject(fields.tool_choice) && isWebSearchTool(fields.tool_choice));
  unpackStringifiedResults(request);
  return withSource(request, checkedBody(body, SETTINGS));
}

function decodeReasoningSettings(settings: NonNullable<ChatFields['reasoning']>, request: Request): void {
  const { effort, max_tokens: budget, enabled } = settings;
  if (enabled === false) request.effort = 'none';
  else if (effort != null) decodeEffort(effort, 'reasoning.effort', request);
  else request.effort = budget ? effortOfBudget(budget) : enabled ? 'medium' : undefined;
}

function decodeFormat(format: ChatFields['response_format']): OutputFormat | undefined {
  if (format?.type !== 'json_schema') return format?.type === 'json_object' ? { type: 'json' } : undefined;
  const { name, description, schema, strict } = format.json_schema;
  if (!schema) return { type: 'json' };
  return { type: 'schema', name, schema, description: description ?? undefined, strict: strict ?? undefined };
}

function decodeTools(fields: ChatFields, entries: JsonObject[], request: Request): void {
  fields.tools?.forEach((tool, index) => {
    const entry = entries[index] as JsonObject;
    if (tool.type === 'function') {
      const declared = parseFields(functionSchema, tool.function, `tools[${index}].function`);
      refuseProviderFileIds(declared, `tools[${index}].function`);
      const source = checked(entry, ['function']);
      request.tools.push(withSource(decodeFunction(declared, tool.cache_control), { ...source, holder: entry }));
    } else {
      noteIdsInPart(tool, `tools[${index}]`, request);
      if (isWebSearchTool(tool)) request.webSearch ??= decodeWebSearch(tool, `tools[${index}]`);
      request.nativeTools ??= [];
      request.nativeTools.push(entry);
    }
  });
  if (!fields.functions?.length) return;
  // The older reply has room for one call.
  if (request.tools.length === 0) request.parallelToolCalls = false;
  const names = new Set(request.tools.map(({ name }) => name));
  for (const declared of fields.functions) if (!names.has(declared.name)) request.tools.push(decodeFunction(declared));
}

function decodeFunction(declared: z.output<typeof functionSchema>, cacheControl?: unknown): Tool {
  const { name, description, parameters, strict, cache_control: ownCacheControl, ...rest } = declared;
  return {
    name,
    description: description ?? undefined,
    parameters: parameters ?? { type: 'object', properties: {} },
    strict: strict ?? undefined,
    cache: cacheMark(cacheControl ?? ownCacheControl),
    native: unmodelled(rest),
  };
}

function decodeToolChoice({ tool_choice: choice, function_call: functionCall }: ChatFields, request: Request): void {
  const nameOf = (tool: unknown): unknown => isObject(tool) && isObject(tool.function) && tool.function.name;
  if (choice == null) {
    request.toolChoice = functionCall ?? undefined;
  } else if (typeof choice === 'string') {
    request.toolChoice = choice === 'any' ? 'required' : choice;
  } else if (choice.type === 'function') {
    request.toolChoice = { name: stringAt(nameOf(choice), 'tool_choice.function.name') };
  } else if (choice.type === 'allowed_tools') {
    const { mode, tools } = objectAt(choice.allowed_tools, 'tool_choice.allowed_tools');
    const names = listAt(tools, 'tool_choice.allowed_tools.tools').map(nameOf);
    request.allowedTools = new Set(names.filter((name) => typeof name === 'string'));
    request.toolChoice = mode === 'required' ? 'required' : 'auto';
  } else {
    request.native = { ...request.native, tool_choice: choice };
  }

  const chosen = request.toolChoice;
  if (typeof chosen === 'object' && !request.tools.some((tool) => tool.name === chosen.name)) {
    throw invalidRequest('tool_choice', `names ${quoted(chosen.name)}, which is not one of the tools.`);
  }
}
