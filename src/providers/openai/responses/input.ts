import { sourceOf } from '../../../core/caller-json.js';
import type { Content, Message, Seal } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { MediaPart } from '../../../core/media.js';
import { originalOf } from '../../../core/response-items.js';
import type { ModelCall } from '../../provider.js';
import { attachmentsOf, keepsContent, reportRepairs, unchangedJson } from '../../relay/items.js';
import { breakpointOf, filenameOf, locatorOf, resultParts } from '../content.js';
import { assistantItems } from './assistant-items.js';

const FILE_FIELDS = {
  inline: 'file_data',
  upload: 'file_id',
  url: 'file_url',
  bucket: 'file_url',
  youtube: 'file_url',
};

/** Unlike a system message, `instructions` are not carried into the next response. An alias's text goes with them. */
export function splitInstructions({ request, profile, warnings }: ModelCall): {
  instructions?: string;
  messages: Message[];
} {
  const { messages } = request;
  const end = messages.findIndex((message) => originalOf(message)?.type === 'instructions') + 1;
  if (end > 0 && profile.traits.noInstructionsInChain && originalOf(request)?.previous_response_id) {
    warnings.changed('instructions', 'the model refuses them beside previous_response_id, so they became a message');
    // Results have to follow their calls, which the provider holds.
    const rest = messages.slice(end);
    const afterResults = rest.findLastIndex(({ role }) => role === 'tool') + 1;
    return { messages: [...rest.slice(0, afterResults), ...messages.slice(0, end), ...rest.slice(afterResults)] };
  }
  const texts = messages
    .slice(0, end)
    .flatMap(({ parts }) => parts.flatMap((part) => ('text' in part ? part.text : [])));
  return { instructions: texts.join('\n\n') || undefined, messages: messages.slice(end) };
}

export function encodeInput(call: ModelCall, format: Seal['format']): JsonObject[] {
  const { request, profile, warnings, isSameDialect } = call;
  return request.messages.flatMap<JsonObject>((message): JsonObject | JsonObject[] => {
    if (message.role === 'assistant') return assistantItems(message.parts, call, format);
    const original = isSameDialect ? originalOf(message) : undefined;
    const [first] = message.parts;
    if (message.role !== 'tool' && first?.type === 'text' && first.block) return first.block.value;
    if (original?.type === 'computer_call_output') return screenshotItems(original, message, call);

    const source = isSameDialect ? sourceOf(message) : undefined;
    if (source) reportRepairs(source, warnings, 'input');
    const own = source?.json;
    const contentAt = (field: string, parts: Content[]): unknown =>
      own && keepsContent(own[field], message) ? own[field] : encodeContent(parts, message, call);
    if (message.role === 'tool') {
      const type = (profile.traits.customTools && original?.type) || 'function_call_output';
      return { ...own, type, call_id: message.callId, output: contentAt('output', resultParts(message)) };
    }
    const role =
      message.role === 'system' && message.developer && profile.traits.developerRole ? 'developer' : message.role;
    if (own && own.role !== role) warnings.changed('input.role', `the model knows it as ${role}`);
    return { ...own, role, content: contentAt('content', message.parts) };
  });
}

/** The item has room for one picture. Whatever else fitting made of it follows in a user turn. */
function screenshotItems(item: JsonObject, message: Message, call: ModelCall): JsonObject[] {
  const parts = message.parts as Content[];
  const picture = parts.find((part) => part.type === 'media');
  const rest = parts.filter((part) => part !== picture);
  const output = {
    type: 'computer_screenshot',
    image_url: picture && locatorOf(picture),
    detail: picture?.hints.detail,
  };
  const after = rest.length > 0 ? [{ role: 'user', content: encodeContent(rest, message, call) }] : [];
  return [{ ...item, output }, ...after];
}

function encodeContent(parts: Content[], message: Message, call: ModelCall): string | JsonObject[] {
  const { profile, warnings, isSameDialect } = call;
  const [first] = parts;
  if (!first) return '';
  if (parts.length === 1 && first.type === 'text' && !first.cache && !(isSameDialect && sourceOf(first)))
    return first.text;
  const attachment = attachmentsOf(message);
  return parts.map((part) => {
    const own = isSameDialect ? unchangedJson(part, warnings, 'input.content') : undefined;
    if (own && (profile.traits.anyFields || !own.cache_control)) return own;
    if (own) warnings.changed('cache_control', 'the model knows it as prompt_cache_breakpoint');
    const spelled =
      part.type === 'text'
        ? { type: 'input_text', text: part.text }
        : encodeMedia(part, isSameDialect ? attachment(part.param) : undefined);
    return { ...spelled, prompt_cache_breakpoint: breakpointOf(part) };
  });
}

/** `own` is what the caller wrote beside the file. */
function encodeMedia(part: MediaPart, own?: JsonObject): JsonObject {
  const { via } = part.delivery;
  const { detail } = part.hints;
  if (part.kind === 'image') {
    return {
      type: 'input_image',
      image_url: locatorOf(part),
      detail: detail ?? (own && !own.detail ? undefined : 'auto'),
    };
  }
  return {
    type: 'input_file',
    [FILE_FIELDS[via]]: locatorOf(part),
    filename: via === 'inline' ? filenameOf(part) : undefined,
    detail: detail && (detail === 'low' ? 'low' : 'high'),
  };
}
