import type { AssistantContent, AssistantMessage, Message, ToolCall } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { MediaPart } from '../../../core/media.js';
import { extensionOf } from '../../../core/mime.js';
import { base64Of } from '../../../core/spliced-json.js';
import type { ModelCall } from '../../provider.js';
import { breakpointOf, filenameOf, locatorOf, resultParts } from '../content.js';

/** Where the servers that speak Chat Completions differ in a message. */
export interface Spelling {
  /** Whether the caller's unmodelled fields go along. */
  native: boolean;
  media(part: MediaPart): JsonObject;
  /** For a server that takes reasoning back as a content part. */
  reasoning?(text: string): JsonObject;
}

export function encodeMessages(messages: Message[], call: ModelCall, spelling: Spelling): JsonObject[] {
  return messages.map((message) => ({
    ...(spelling.native ? message.native : undefined),
    ...encodeMessage(message, call, spelling),
  }));
}

function encodeMessage(message: Message, call: ModelCall, spelling: Spelling): JsonObject {
  if (message.role === 'assistant') return encodeAssistant(message, call, spelling);
  if (message.role === 'tool') {
    return { role: 'tool', tool_call_id: message.callId, content: encodeContent(resultParts(message), spelling) };
  }
  const isDeveloper = message.role === 'system' && message.developer && call.profile.traits.developerRole;
  return { role: isDeveloper ? 'developer' : message.role, content: encodeContent(message.parts, spelling) };
}

function encodeAssistant({ parts }: AssistantMessage, call: ModelCall, spelling: Spelling): JsonObject {
  const calls = parts.filter((part) => part.type === 'tool_call');
  if (calls.some((part) => part.cache)) {
    call.warnings.dropped('tool_calls.cache_control', 'the model takes marks only on content');
  }
  const content = encodeContent(parts, spelling);
  const reasoning = call.profile.traits.replaysReasoning
    ? parts.map((part) => (part.type === 'reasoning' && !part.seal ? part.text : '')).join('')
    : '';
  return {
    role: 'assistant',
    content: content || (calls.length > 0 ? null : ''),
    reasoning_content: reasoning || undefined,
    tool_calls: calls.length > 0 ? calls.map((part) => encodeCall(part, spelling)) : undefined,
  };
}

function encodeCall({ id, name, arguments: json, native }: ToolCall, spelling: Spelling): JsonObject {
  if (spelling.native && native?.custom) return { id, type: 'custom', custom: native.custom };
  return { id, type: 'function', function: { name, arguments: json } };
}

/** Plain text goes as a string, which is all that some servers take. */
function encodeContent(parts: AssistantContent[], spelling: Spelling): string | JsonObject[] {
  const content = parts.flatMap<JsonObject>((part) => {
    if (part.type === 'tool_call') return [];
    if (part.type === 'reasoning') return spelling.reasoning && !part.seal ? spelling.reasoning(part.text) : [];
    return {
      ...(part.cache && { prompt_cache_breakpoint: breakpointOf(part) }),
      ...(spelling.native ? part.native : undefined),
      ...(part.type === 'text' ? { type: 'text', text: part.text } : spelling.media(part)),
    };
  });
  const [first] = content;
  if (!first) return '';
  const isPlain = content.length === 1 && first.type === 'text' && Object.keys(first).length === 2;
  return isPlain ? (first.text as string) : content;
}

/** `audio_url` and `video_url` are vLLM's. */
export function encodeMedia(part: MediaPart): JsonObject {
  const { delivery } = part;
  const url = locatorOf(part);
  switch (part.kind) {
    case 'image':
      return { type: 'image_url', image_url: { url, detail: part.hints.detail } };
    case 'video':
      return { type: 'video_url', video_url: { url } };
    case 'audio':
      return delivery.via === 'inline'
        ? { type: 'input_audio', input_audio: { data: base64Of(delivery.payload), format: extensionOf(part.mime) } }
        : { type: 'audio_url', audio_url: { url } };
    case 'document':
      return {
        type: 'file',
        file: delivery.via === 'upload' ? { file_id: delivery.id } : { file_data: url, filename: filenameOf(part) },
      };
  }
}
