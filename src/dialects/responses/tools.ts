import { createHash } from 'node:crypto';
import type { z } from 'zod';
import { type Source, withSource } from '../../core/caller-json.js';
import { type ChatRequest, isWebSearchTool, type Tool } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import { cacheMark, listAt, objectAt, parseFields, quoted, stringAt, unmodelled } from '../fields.js';
import { noteIdsInPart } from '../provider-ids.js';
import { checked } from '../source.js';
import { decodeWebSearch, noteForcedSearch } from '../web-search.js';
import { callableSchema, namespaceSchema, type ResponsesFields } from './schema.js';
import { unread, withoutMedia } from './unread.js';

type Request = ChatRequest<Attachment>;
type Callable = z.output<typeof callableSchema>;

/** What the caller knows each tool as, by the name of the plain function that stands for it. */
export type ToolIndex = Map<string, { name: string; namespace?: string; isCustom: boolean; isSearch?: boolean }>;

/** The function that stands for a `tool_search` which the client runs. */
export const TOOL_SEARCH = 'tool_search';

const MAX_NAME_LENGTH = 64;
const MAX_REPEATED_CHARS = 8_000_000;

/** OpenAI gives a function that was loaded late a namespace of its own name. */
export function functionName(name: string, namespace: unknown): string {
  if (typeof namespace !== 'string' || namespace === '' || namespace === name) return name;
  const joined = `${namespace}__${name}`;
  if (joined.length <= MAX_NAME_LENGTH && /^[\w-]+$/.test(joined)) return joined;
  const hash = createHash('sha256').update(joined).digest('hex').slice(0, 8);
  return `${name.slice(0, MAX_NAME_LENGTH - hash.length - 1).replace(/[^\w-]/g, '_')}_${hash}`;
}

/** Custom tools and the members of namespaces become plain functions, which every model takes. */
export function decodeTools(tools: JsonObject[], place: string, request: Request, index: ToolIndex): Tool[] {
  const decoded: Tool[] = [];
  const add = (
    declared: Callable,
    param: string,
    source: Omit<Source<Tool>, 'decoded'>,
    group?: z.output<typeof namespaceSchema>,
  ): void => {
    const tool = decodeCallable(declared, param);
    if (group) {
      tool.name = functionName(declared.name, group.name);
      tool.description = paragraphs(group.description, tool.description);
      // Not enumerable, or whatever serialises the tools would write the whole group once for each member.
      tool.native = Object.defineProperty({ ...tool.native }, 'original', { value: group, enumerable: false });
    }
    decoded.push(withSource(tool, source));
    index.set(tool.name, { name: declared.name, namespace: group?.name, isCustom: declared.type === 'custom' });
  };
  tools.forEach((tool, at) => {
    const param = `${place}[${at}]`;
    if (tool.type === 'function' || tool.type === 'custom') {
      add(parseFields(callableSchema, tool, param), param, { ...checked(tool), holder: tool });
    } else if (tool.type === 'namespace') {
      const group = unread(parseFields(namespaceSchema, tool, param), param);
      countRepeats(group, param, request);
      const source = { ...checked(tool), holder: tool };
      for (const member of group.tools) add(member, param, source, group);
    } else if (tool.type === TOOL_SEARCH && place === 'tools') {
      request.nativeTools ??= [];
      request.nativeTools.push(unread(tool, param));
      noteIdsInPart(tool, param, request);
      if (tool.execution !== 'client') return;
      const declared = parseFields(callableSchema, { ...tool, type: 'function', name: TOOL_SEARCH }, param);
      request.standInTools = [{ ...decodeCallable(declared, param), native: undefined }];
      index.set(TOOL_SEARCH, { name: TOOL_SEARCH, isCustom: false, isSearch: true });
    } else {
      addHostedTool(withoutMedia(tool, param), param, request);
    }
  });
  return decoded;
}

/** Each member of a namespace is given the namespace's name and description. */
function countRepeats(group: z.output<typeof namespaceSchema>, param: string, request: Request): void {
  const chars = (group.name.length + (group.description?.length ?? 0)) * group.tools.length;
  request.repeatedChars = (request.repeatedChars ?? 0) + chars;
  if (request.repeatedChars <= MAX_REPEATED_CHARS) return;
  const problem = `has a name and description that come to over ${MAX_REPEATED_CHARS} characters once each of its tools has them`;
  throw invalidRequest(param, `${problem}. Shorten them.`);
}

function decodeCallable(declared: Callable, param: string): Tool {
  if (declared.type === 'function') {
    const { type: _, name, description, parameters, strict, cache_control: cache, original: __, ...rest } = declared;
    return {
      name,
      description: description ?? undefined,
      parameters: parameters ?? { type: 'object', properties: {} },
      strict: strict ?? undefined,
      cache: cacheMark(cache),
      native: unread(unmodelled(rest), param),
    };
  }
  const { name, description, format } = declared;
  const grammar = format?.definition && `\`input\` must follow this ${format.syntax} grammar:\n${format.definition}`;
  return {
    name,
    description: paragraphs(description, grammar),
    parameters: {
      type: 'object',
      properties: { input: { type: 'string', description: "The tool's whole input, as raw text." } },
      required: ['input'],
      additionalProperties: false,
    },
    native: { original: unread(declared, param) },
  };
}

function paragraphs(...texts: (string | null | undefined)[]): string | undefined {
  return texts.filter(Boolean).join('\n\n') || undefined;
}

function addHostedTool(tool: JsonObject, param: string, request: Request): void {
  request.nativeTools ??= [];
  request.nativeTools.push(tool);
  noteIdsInPart(tool, param, request);
  if (isWebSearchTool(tool)) {
    request.webSearch ??= decodeWebSearch(tool, param);
    return;
  }
  request.needsDialect ??= {
    param,
    problem: `has the type ${quoted(tool.type)}, which only a model served through the Responses API can run. Leave it out, or offer it as a function tool.`,
  };
}

export function decodeToolChoice({ tool_choice: choice }: ResponsesFields, request: Request): void {
  const nameOf = (tool: JsonObject): string => functionName(stringAt(tool.name, 'tool_choice.name'), tool.namespace);
  const isCallable = (tool: JsonObject): boolean => tool.type === 'function' || tool.type === 'custom';
  const hasLateTools = request.messages.some(({ parts }) =>
    parts.some((part) => part.type === 'text' && Array.isArray(part.block?.value.tools)),
  );
  if (choice == null || typeof choice === 'string') {
    request.toolChoice = choice ?? undefined;
  } else if (isCallable(choice)) {
    const name = nameOf(choice);
    if (!hasLateTools && !request.tools.some((tool) => tool.name === name)) {
      throw invalidRequest('tool_choice', `names ${quoted(name)}, which is not one of the tools.`);
    }
    request.toolChoice = { name };
  } else if (choice.type === 'allowed_tools') {
    const listed = listAt(choice.tools, 'tool_choice.tools').map((tool) => objectAt(tool, 'tool_choice.tools'));
    request.allowedTools = new Set(listed.filter(isCallable).map(nameOf));
    if (!listed.some(isWebSearchTool)) request.webSearch = undefined;
    request.toolChoice = choice.mode === 'required' ? 'required' : 'auto';
  } else if (!request.nativeTools && !hasLateTools) {
    throw invalidRequest('tool_choice', `has the type ${quoted(choice.type)}, which is not one of the tools.`);
  }
  noteForcedSearch(request, isObject(choice) && isWebSearchTool(choice));
}
