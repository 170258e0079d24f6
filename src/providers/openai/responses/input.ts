import type { AssistantContent, Content, Message, Seal } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { MediaPart } from '../../../core/media.js';
import type { ModelCall } from '../../provider.js';
import { breakpointOf, filenameOf, locatorOf, resultParts } from '../content.js';

const FILE_FIELDS = {
  inline: 'file_data',
  upload: 'file_id',
  url: 'file_url',
  bucket: 'file_url',
  youtube: 'file_url',
};

export function encodeInput(messages: Message[], call: ModelCall, format: Seal['format']): JsonObject[] {
  return messages.flatMap<JsonObject>((message): JsonObject | JsonObject[] => {
    if (message.role === 'assistant') {
      // Reasoning is refused without the item that it led to.
      const end = message.parts.findLastIndex((part) => part.type !== 'reasoning') + 1;
      return message.parts.slice(0, end).flatMap<JsonObject>((part) => assistantItem(part, call, format));
    }
    if (message.role === 'tool') {
      return { type: 'function_call_output', call_id: message.callId, output: encodeContent(resultParts(message)) };
    }
    const isDeveloper = message.role === 'system' && message.developer && call.profile.traits.developerRole;
    return { role: isDeveloper ? 'developer' : message.role, content: encodeContent(message.parts) };
  });
}

function assistantItem(
  part: AssistantContent,
  { warnings }: ModelCall,
  format: Seal['format'],
): JsonObject | JsonObject[] {
  if (part.type === 'reasoning') {
    if (part.seal?.format !== format) return [];
    const summary = part.text ? [{ type: 'summary_text', text: part.text }] : [];
    return { type: 'reasoning', id: part.seal.id, summary, encrypted_content: part.seal.value };
  }
  if (part.cache) warnings.dropped('cache_control', 'the model takes no mark on an assistant turn');
  if (part.type === 'tool_call') {
    return { type: 'function_call', call_id: part.id, name: part.name, arguments: part.arguments };
  }
  if (part.type === 'media') return { role: 'user', content: [encodeMedia(part)] };
  return part.text ? { role: 'assistant', content: part.text } : [];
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
