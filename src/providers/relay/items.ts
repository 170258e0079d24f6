import { hasSameFields, type Source, sourceOf } from '../../core/caller-json.js';
import type { AssistantContent, Message, Tool } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import type { Warnings } from '../../core/warnings.js';
import type { ModelCall } from '../provider.js';

/** Many items can share one list of repairs, which the caller can make long. */
const MAX_REPORTED = 8;

/** The caller's JSON for a part or tool, if no step has changed it. */
export function unchangedJson(item: object, warnings: Warnings, place = 'messages.content'): JsonObject | undefined {
  const source = sourceOf(item);
  if (!source || !hasSameFields(item, source.decoded)) return undefined;
  reportRepairs(source, warnings, place);
  return source.json;
}

export function reportRepairs(
  { repaired }: Pick<Source<unknown>, 'repaired'>,
  warnings: Warnings,
  place: string,
): void {
  for (const name of repaired?.slice(0, MAX_REPORTED) ?? [])
    warnings.changed(`${place}.${name.slice(0, 40)}`, NOT_AS_WRITTEN);
}

export const NOT_AS_WRITTEN = 'the provider cannot be sent it as it was written';

/** Whether the message still has the parts that it was decoded with, among those that `counts`. */
export function hasSameParts(message: Message, counts: (part: AssistantContent) => boolean = () => true): boolean {
  const before: AssistantContent[] | undefined = sourceOf(message)?.decoded.parts;
  if (!before) return false;
  if (before === message.parts) return true;
  const [old, now] = [before.filter(counts), (message.parts as AssistantContent[]).filter(counts)];
  return old.length === now.length && now.every((part, index) => hasSameFields(part, old[index] as object));
}

/** Whether the caller's `content` can go as it is. A list never does, since each of its parts is checked by itself. */
export function keepsContent(
  content: unknown,
  message: Message,
  counts?: (part: AssistantContent) => boolean,
): boolean {
  return !(Array.isArray(content) && content.length > 0) && hasSameParts(message, counts);
}

/** The caller's JSON for each file of a message, by its `param`. Only settings may be read from it. */
export function attachmentsOf(message: Message): (param: string) => JsonObject | undefined {
  let found: Map<string, JsonObject | undefined> | undefined;
  return (param) => {
    const parts: AssistantContent[] = sourceOf(message)?.decoded.parts ?? [];
    found ??= new Map(parts.flatMap((part) => ('hints' in part ? [[part.param, sourceOf(part)?.json]] : [])));
    return found.get(param);
  };
}

/**
 * The caller's list of tools in its own order, less those that a step took out and with those that one added.
 * `spell` gets the tools that one entry was decoded into, and that entry if none of them has changed.
 */
export function relayTools(
  { request, warnings }: ModelCall,
  spell: (tools: Tool[], unchanged?: JsonObject) => object[],
): object[] {
  const source = sourceOf(request);
  const entries = (source?.json.tools ?? []) as JsonObject[];
  const entryOf = (tool: Tool): JsonObject | undefined => sourceOf(tool)?.holder;
  const byEntry = new Map<JsonObject | undefined, Tool[]>();
  for (const tool of request.tools) {
    if (!byEntry.get(entryOf(tool))?.push(tool)) byEntry.set(entryOf(tool), [tool]);
  }
  const hosted = new Set(request.nativeTools);
  const listed = entries.flatMap((entry) => {
    const tools = byEntry.get(entry);
    if (!tools) return hosted.has(entry) ? [entry] : [];
    const isUnchanged = tools.every((tool) => unchangedJson(tool, warnings, 'tools'));
    return spell(tools, isUnchanged ? sourceOf(tools[0] as Tool)?.json : undefined);
  });
  return [...listed, ...spell(byEntry.get(undefined) ?? [])];
}
