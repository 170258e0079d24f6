import { type AssistantContent, isToolSearchTool, type Message, type Tool } from '../../core/conversation.js';
import type { Draft } from './draft.js';

/**
 * For a provider with one fixed list of tools: those that the conversation adds or removes are folded into the list. A
 * search for tools is a plain function if the client runs it. Otherwise it is not needed, since all of them are sent.
 */
export function foldLateTools({ request, warnings }: Draft): void {
  const meaningOf = (part: AssistantContent) => (part.type === 'text' ? part.block?.meaning : undefined);
  const searches = request.nativeTools?.some(isToolSearchTool);
  if (!searches && !request.messages.some(({ parts }) => parts.some(meaningOf))) return;
  warnings.changed('tools', 'the model takes one list of tools, so those that are loaded later were put in it');

  const others = request.nativeTools?.filter((tool) => !isToolSearchTool(tool));
  request.nativeTools = others?.length ? others : undefined;
  const tools = new Map<string, Tool>();
  const removed = new Set<string>();
  const add = ({ name, description, parameters, strict, cache, native: given }: Tool): void => {
    const { original: _, defer_loading: __, ...native } = given ?? {};
    // A new tool, since the caller's JSON for it no longer applies.
    tools.set(name, { name, description, parameters, strict, cache, native });
    removed.delete(name);
  };
  for (const tool of [...request.tools, ...(request.standInTools ?? [])]) add(tool);

  request.messages = request.messages.flatMap((message): Message | [] => {
    if (!message.parts.some(meaningOf)) return message;
    let callId: string | undefined;
    const parts = message.parts.flatMap((part): AssistantContent | [] => {
      const meaning = meaningOf(part);
      if (!meaning || part.type !== 'text') return part;
      for (const tool of meaning.adds ?? []) add(tool);
      if (meaning.offers) removed.delete(meaning.offers);
      if (meaning.removes) removed.add(meaning.removes);
      callId ??= meaning.answers;
      return meaning.call ?? (part.text ? { ...part, block: undefined } : []);
    });
    if (callId !== undefined) return { role: 'tool', callId, parts } as Message;
    return parts.length > 0 || message.native ? ({ ...message, parts } as Message) : [];
  });
  request.tools = [...tools.values()].filter(({ name }) => !removed.has(name));
}
