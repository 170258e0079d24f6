import { sourceOf } from '../../../core/caller-json.js';
import type { AssistantContent, ReasoningPart, Seal, TextPart, ToolCall } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import { originalOf } from '../../../core/response-items.js';
import type { ModelCall } from '../../provider.js';
import { reportRepairs, unchangedJson } from '../../relay/items.js';
import { locatorOf, warnOfForeignReasoning } from '../content.js';

/** OpenAI's encrypted reasoning is a Fernet token, and starts with its version and the top bytes of its time. */
const FERNET_START = 'gAAAA';

/** An item's `id` is never taken from the caller's JSON: the gateway leaves on a part only one that the tenant may use. */
export function assistantItems(parts: AssistantContent[], call: ModelCall, format: Seal['format']): JsonObject[] {
  const { profile, warnings, isSameDialect } = call;
  const isOpen = isSameDialect && profile.traits.anyFields === true;
  const end = isOpen ? parts.length : parts.findLastIndex((part) => part.type !== 'reasoning') + 1;
  if (end < parts.length) warnings.dropped('messages.reasoning', 'it is refused without the item that it led to');

  const items: JsonObject[] = [];
  /** The last of the caller's messages, whose parts go back in one item. */
  let open: { holder: JsonObject; content: JsonObject[] } | undefined;
  for (const part of parts.slice(0, end)) {
    if (part.type === 'reasoning') {
      const item = reasoningItem(part, call, format);
      if (item) items.push(item);
      else warnOfForeignReasoning(call);
      continue;
    }
    if (part.cache && !isOpen) warnings.dropped('cache_control', 'the model takes no mark on an assistant turn');
    if (part.type === 'tool_call') items.push(callItem(part, call));
    else if (part.type === 'media')
      items.push({ role: 'user', content: [{ type: 'input_image', image_url: locatorOf(part), detail: 'auto' }] });
    else if (part.block) items.push((isSameDialect && unchangedJson(part, warnings)) || part.block.value);
    else {
      const holder = isSameDialect ? sourceOf(part)?.holder : undefined;
      if (!holder) {
        if (part.text) items.push({ role: 'assistant', content: part.text });
      } else if (open?.holder === holder) {
        open.content.push(textPart(part, call));
      } else {
        open = { holder, content: [textPart(part, call)] };
        const content = typeof holder.content === 'string' ? part.text : open.content;
        items.push({ ...holder, id: originalOf(part)?.id, content });
      }
    }
  }
  return items;
}

function textPart(part: TextPart, { profile, warnings }: ModelCall): JsonObject {
  const own = unchangedJson(part, warnings, 'input.content');
  if (!own || (part.cache && !profile.traits.anyFields))
    return { type: 'output_text', text: part.text, annotations: [] };
  // OpenAI's SDK adds it to a reply.
  return { ...own, parsed: undefined };
}

function reasoningItem(part: ReasoningPart, call: ModelCall, format: Seal['format']): JsonObject | undefined {
  const { profile, warnings, isSameDialect } = call;
  const { seal } = part;
  const source = isSameDialect ? sourceOf(part) : undefined;
  if (source) {
    // It came in a provider's own words, which do not say whose they are.
    const isForeign = seal?.value ? format !== 'openai' && seal.value.startsWith(FERNET_START) : !seal?.id;
    if (isForeign && !profile.traits.anyFields) return undefined;
    reportRepairs(source, warnings, 'input');
    if (format !== 'xai' || source.json.content !== null) return { ...source.json, id: seal?.id };
    // Codex writes this null, and xAI refuses it: lidge-jun/opencodex#2239, 2026-08.
    reportRepairs({ repaired: ['content'] }, warnings, 'input');
    return { ...source.json, id: seal?.id, content: undefined };
  }
  // A seal with no value names reasoning that this provider has stored.
  if (!seal || (seal.value ? seal.format !== format : !isSameDialect)) return undefined;
  const summary = part.text ? [{ type: 'summary_text', text: part.text }] : [];
  return { type: 'reasoning', id: seal.id, summary, encrypted_content: seal.value || undefined };
}

function callItem(part: ToolCall, { profile, warnings, isSameDialect }: ModelCall): JsonObject {
  const plain = { type: 'function_call', call_id: part.id, name: part.name, arguments: part.arguments };
  const source = isSameDialect ? sourceOf(part) : undefined;
  if (!source) return plain;
  reportRepairs(source, warnings, 'input');
  const own: JsonObject = { ...source.json, id: originalOf(part)?.id, call_id: part.id };
  if (own.type === 'function_call' && !own.namespace) return { ...own, ...plain };
  if (!profile.traits.customTools) return plain;
  return own.type === 'function_call' ? { ...own, arguments: part.arguments } : own;
}
