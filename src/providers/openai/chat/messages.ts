import { sourceOf } from '../../../core/caller-json.js';
import type { AssistantContent, Message, ToolCall } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { MediaPart } from '../../../core/media.js';
import { extensionOf } from '../../../core/mime.js';
import { base64Of } from '../../../core/spliced-json.js';
import type { ModelCall } from '../../provider.js';
import { attachmentsOf, hasSameParts, keepsContent, reportRepairs, unchangedJson } from '../../relay/items.js';
import { breakpointOf, filenameOf, locatorOf, resultParts, warnOfForeignReasoning } from '../content.js';
import { REASONING_FIELDS, type Spelling, withoutRefused } from './spelling.js';

const SDK_NULLS = ['refusal', 'annotations', 'audio', 'function_call', 'tool_calls'];

const isReasoning = (part: AssistantContent): boolean => part.type === 'reasoning';
/** Reasoning is content only where the caller put it there. */
const isContent = (part: AssistantContent): boolean =>
  part.type !== 'tool_call' && (part.type !== 'reasoning' || sourceOf(part) !== undefined);

export function encodeMessages(call: ModelCall, spelling: Spelling): JsonObject[] {
  return call.request.messages.map((message) => {
    const spelled = encodeMessage(message, call, spelling);
    return call.request.dialect === 'chat' ? relayMessage(message, spelled, call, spelling) : spelled;
  });
}

/** The caller's own message, with the fields of `spelled` for what has changed in it. */
function relayMessage(message: Message, spelled: JsonObject, call: ModelCall, spelling: Spelling): JsonObject {
  const source = sourceOf(message);
  if (!source) return spelled;
  const { profile, warnings } = call;
  reportRepairs(source, warnings, 'messages');
  const json = { ...withoutRefused(source.json, 'messages', call, spelling) };
  if (json.role !== spelled.role) warnings.changed('messages.role', `the model knows it as ${spelled.role}`);
  json.role = spelled.role;
  if (spelled.tool_call_id !== undefined) json.tool_call_id = spelled.tool_call_id;
  if (spelled.tool_calls || Array.isArray(json.tool_calls)) {
    json.tool_calls = spelled.tool_calls ?? (spelling.takesNoCalls ? [] : undefined);
  }

  const isMarked = message.parts.some((part) => 'cache' in part && part.cache) || ('cache' in message && message.cache);
  const needsOurWords = ('isError' in message && message.isError) || (isMarked && !profile.traits.anyFields);
  const isUnsaid = json.content == null && !spelled.tool_calls && !json.audio && !json.refusal;
  if (needsOurWords || isUnsaid || !keepsContent(json.content, message, isContent)) json.content = spelled.content;
  if (message.role !== 'assistant') return json;

  // OpenAI's SDK adds these to every reply, and servers that refuse unknown fields do not know them.
  if (profile.traits.anyFields) for (const name of SDK_NULLS) if (json[name] === null) json[name] = undefined;
  if (!hasSameParts(message, isReasoning)) for (const name of REASONING_FIELDS) json[name] = undefined;
  // A server that takes reasoning as content gets it there, under whichever name it came.
  if (spelling.reasoning && Array.isArray(spelled.content)) json.content = spelled.content;
  return json;
}

function encodeMessage(message: Message, call: ModelCall, spelling: Spelling): JsonObject {
  if (message.role === 'assistant') return encodeAssistant(message, call, spelling);
  if (message.role === 'tool') {
    const keepsMarks = takesOwnMarks(call) && !message.isError;
    const content = encodeContent(keepsMarks ? message.parts : resultParts(message), message, call, spelling);
    return { role: 'tool', tool_call_id: message.callId, content };
  }
  const isDeveloper = message.role === 'system' && message.developer && call.profile.traits.developerRole;
  return {
    role: isDeveloper ? 'developer' : message.role,
    content: encodeContent(message.parts, message, call, spelling),
  };
}

function encodeAssistant(message: Message, call: ModelCall, spelling: Spelling): JsonObject {
  const parts: AssistantContent[] = message.parts;
  const calls = parts.filter((part) => part.type === 'tool_call');
  if (calls.some((part) => part.cache) && !takesOwnMarks(call)) {
    call.warnings.dropped('tool_calls.cache_control', 'the model takes marks only on content');
  }
  const content = encodeContent(parts, message, call, spelling);
  const { replaysReasoning } = call.profile.traits;
  const isTaken = (part: AssistantContent): boolean =>
    part.type !== 'reasoning' || (!part.seal && (replaysReasoning === true || spelling.reasoning !== undefined));
  if (call.request.dialect !== 'chat' && !parts.every(isTaken)) warnOfForeignReasoning(call);
  const reasoning = replaysReasoning
    ? parts.map((part) => (part.type === 'reasoning' && !part.seal ? part.text : '')).join('')
    : '';
  return {
    role: 'assistant',
    content: content || (calls.length > 0 ? null : ''),
    reasoning_content: reasoning || undefined,
    tool_calls: calls.length > 0 ? calls.map((part) => encodeCall(part, call, spelling)) : undefined,
  };
}

function encodeCall(part: ToolCall, call: ModelCall, spelling: Spelling): JsonObject {
  const { id, name, arguments: json } = part;
  const spelled = { id, type: 'function', function: { name, arguments: json } };
  const source = call.request.dialect === 'chat' ? sourceOf(part) : undefined;
  if (!source) return spelled;
  reportRepairs(source, call.warnings, 'messages.tool_calls');
  const own = withoutRefused(source.json, 'messages.tool_calls', call, spelling);
  if (own.custom) return { ...own, id };
  if (own.type === 'custom') return spelled;
  const { decoded } = source;
  const isSame = own.function && name === decoded.name && json === decoded.arguments;
  if (id === decoded.id && id !== own.id)
    call.warnings.changed('messages.tool_calls.id', 'its signature was taken off');
  return {
    ...own,
    id,
    type: spelling.takesUntyped && own.type === undefined ? undefined : 'function',
    function: isSame ? own.function : spelled.function,
    ...(decoded.signature && !part.signature && { extra_content: undefined, provider_specific_fields: undefined }),
  };
}

function takesOwnMarks({ request, profile }: ModelCall): boolean {
  return request.dialect === 'chat' && profile.traits.anyFields === true;
}

/** Plain text goes as a string, which is all that some servers take, unless the caller wrote it as a part. */
function encodeContent(
  parts: AssistantContent[],
  message: Message,
  call: ModelCall,
  spelling: Spelling,
): string | JsonObject[] {
  const isRelayed = call.request.dialect === 'chat';
  const attachment = attachmentsOf(message);
  const content = parts.flatMap<JsonObject>((part) => {
    if (part.type === 'tool_call') return [];
    const unchanged = isRelayed ? unchangedJson(part, call.warnings) : undefined;
    if (part.type === 'reasoning') {
      if (spelling.reasoning && !part.seal) return unchanged ?? spelling.reasoning(part.text);
      if (unchanged && !call.profile.traits.anyFields) warnOfForeignReasoning(call);
      return (call.profile.traits.anyFields && unchanged) || [];
    }
    const own = unchanged ?? {
      ...(isRelayed ? part.native : undefined),
      ...(part.type === 'text'
        ? { type: 'text', text: part.text }
        : spelling.media(part, isRelayed ? attachment(part.param) : undefined)),
    };
    const json = isRelayed ? withoutRefused(own, 'messages.content', call, spelling) : own;
    if (!part.cache) return json;
    if (!takesOwnMarks(call)) return { prompt_cache_breakpoint: breakpointOf(part), ...json };
    return unchanged ?? { ...json, cache_control: { type: 'ephemeral', ttl: part.cache.ttl } };
  });
  const [first] = content;
  if (!first) return '';
  const isPlain = content.length === 1 && first.type === 'text' && Object.keys(first).length === 2;
  const isOwnPart = isRelayed && parts.some((part) => part.type === 'text' && sourceOf(part));
  return isPlain && !isOwnPart ? (first.text as string) : content;
}

/** `audio_url` and `video_url` are vLLM's. `own` is what the caller wrote beside the file. */
export function encodeMedia(part: MediaPart, own?: JsonObject): JsonObject {
  const { delivery } = part;
  const url = locatorOf(part);
  switch (part.kind) {
    case 'image':
      return {
        type: 'image_url',
        image_url: { url, detail: part.hints.detail ?? (own?.detail === 'auto' ? 'auto' : undefined) },
      };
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
