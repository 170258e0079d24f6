import type { AssistantContent, Content, Message, Seal } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { MediaPart } from '../../../core/media.js';
import { originalOf } from '../../../core/response-items.js';
import type { ModelCall } from '../../provider.js';
import { breakpointOf, filenameOf, locatorOf, resultParts } from '../content.js';

const FILE_FIELDS = {
  inline: 'file_data',
  upload: 'file_id',
  url: 'file_url',
  bucket: 'file_url',
  youtube: 'file_url',
};

/** Unlike a system message, `instructions` are not carried into the next response. An alias's text goes with them. */
export function splitInstructions(messages: Message[]): { instructions?: string; messages: Message[] } {
  const end = messages.findIndex((message) => originalOf(message)?.type === 'instructions') + 1;
  const texts = messages
    .slice(0, end)
    .flatMap(({ parts }) => parts.flatMap((part) => ('text' in part ? part.text : [])));
  return { instructions: texts.join('\n\n') || undefined, messages: messages.slice(end) };
}

export function encodeInput(messages: Message[], call: ModelCall, format: Seal['format']): JsonObject[] {
  return messages.flatMap<JsonObject>((message): JsonObject | JsonObject[] => {
    if (message.role === 'assistant') {
      // Reasoning is refused without the item that it led to.
      const end = message.parts.findLastIndex((part) => part.type !== 'reasoning') + 1;
      return joinMessages(message.parts.slice(0, end).flatMap<JsonObject>((part) => assistantItem(part, call, format)));
    }
    const original = call.isSameDialect ? originalOf(message) : undefined;
    if (message.role === 'tool') {
      const head = original && call.profile.traits.customTools ? original : { type: 'function_call_output' };
      return { ...head, call_id: message.callId, output: encodeContent(resultParts(message)) };
    }
    const [first] = message.parts;
    if (first?.type === 'text' && first.block) return first.block.value;
    if (original?.type === 'computer_call_output') return screenshotItems(original, message.parts);
    const isDeveloper = message.role === 'system' && message.developer && call.profile.traits.developerRole;
    return { role: isDeveloper ? 'developer' : message.role, content: encodeContent(message.parts) };
  });
}

function assistantItem(
  part: AssistantContent,
  { warnings, profile, isSameDialect }: ModelCall,
  format: Seal['format'],
): JsonObject | JsonObject[] {
  if (part.type === 'reasoning') {
    const { seal } = part;
    // A seal with no value names reasoning that this provider has stored.
    if (!seal || (seal.value ? seal.format !== format : !isSameDialect)) return [];
    const summary = part.text ? [{ type: 'summary_text', text: part.text }] : [];
    return { type: 'reasoning', id: seal.id, summary, encrypted_content: seal.value || undefined };
  }
  if (part.cache) warnings.dropped('cache_control', 'the model takes no mark on an assistant turn');
  if (part.type === 'media') return { role: 'user', content: [encodeMedia(part)] };
  const original = isSameDialect ? originalOf(part) : undefined;
  if (part.type === 'tool_call') {
    const plain = { type: 'function_call', call_id: part.id, name: part.name, arguments: part.arguments };
    if (original?.type === 'function_call' && !original.namespace) return { ...original, ...plain };
    if (!original || !profile.traits.customTools) return plain;
    return { ...original, call_id: part.id, arguments: original.type === 'function_call' ? part.arguments : undefined };
  }
  if (part.block) return part.block.value;
  if (!original?.id) return part.text ? { role: 'assistant', content: part.text, phase: original?.phase } : [];
  const content = [{ type: 'output_text', text: part.text, annotations: [] }];
  return { type: 'message', role: 'assistant', status: 'completed', ...original, content };
}

/** The parts of one stored message go back under its id once. */
function joinMessages(items: JsonObject[]): JsonObject[] {
  const runs: [JsonObject, ...JsonObject[]][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && item.type === 'message' && item.id && item.id === run[0].id) run.push(item);
    else runs.push([item]);
  }
  return runs.map((run) => (run.length === 1 ? run[0] : { ...run[0], content: run.flatMap(({ content }) => content) }));
}

/** The item has room for one picture. Whatever else fitting made of it follows in a user turn. */
function screenshotItems(item: JsonObject, parts: Content[]): JsonObject[] {
  const picture = parts.find((part) => part.type === 'media');
  const rest = parts.filter((part) => part !== picture);
  const output = {
    type: 'computer_screenshot',
    image_url: picture && locatorOf(picture),
    detail: picture?.hints.detail,
  };
  return [{ ...item, output }, ...(rest.length > 0 ? [{ role: 'user', content: encodeContent(rest) }] : [])];
}

function encodeContent(parts: Content[]): string | JsonObject[] {
  const [first] = parts;
  if (!first) return '';
  if (parts.length === 1 && first.type === 'text' && !first.cache) return first.text;
  return parts.map((part) => ({
    ...(part.type === 'text' ? { type: 'input_text', text: part.text } : encodeMedia(part)),
    prompt_cache_breakpoint: breakpointOf(part),
  }));
}

function encodeMedia(part: MediaPart): JsonObject {
  const { via } = part.delivery;
  const { detail } = part.hints;
  if (part.kind === 'image') {
    return {
      type: 'input_image',
      image_url: locatorOf(part),
      detail: detail ?? 'auto',
    };
  }
  return {
    type: 'input_file',
    [FILE_FIELDS[via]]: locatorOf(part),
    filename: via === 'inline' ? filenameOf(part) : undefined,
    detail: detail && (detail === 'low' ? 'low' : 'high'),
  };
}
