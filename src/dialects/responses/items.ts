import type { AssistantContent, ChatRequest, Message, TextPart, ToolCall } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import { isOwnItemId } from '../../core/response-items.js';
import { argumentsAt, listAt, locatorAt, objectAt, optionalString, quoted, stringAt, unmodelled } from '../fields.js';
import { noteIdsInPart } from '../provider-ids.js';
import { unpackSeal } from '../seal-token.js';
import { UNSIGNED } from './output.js';
import { decodeContent, decodePart } from './parts.js';
import { functionName } from './tools.js';
import { unread, withoutMedia } from './unread.js';

type Part = AssistantContent<Attachment>;

const MAX_PHASE_LENGTH = 64;

/** Reads the flat list of items into turns. A run of the model's own items is one turn. */
export class ItemReader {
  /** By call id. Each comes in a reasoning item of its own, before its call. */
  private readonly signatures = new Map<string, string>();

  constructor(private readonly request: ChatRequest<Attachment>) {}

  read(value: unknown, param: string): void {
    const item = objectAt(value, param);
    const type = item.type ?? (item.role === undefined && item.id !== undefined ? 'item_reference' : 'message');
    switch (stringAt(type, `${param}.type`)) {
      case 'message':
        this.message(item, param);
        break;
      case 'reasoning':
        this.reasoning(item, param);
        break;
      case 'function_call':
      case 'custom_tool_call':
        this.say(this.call(item, param));
        break;
      case 'function_call_output':
      case 'custom_tool_call_output':
        this.result(item, param);
        break;
      case 'item_reference': {
        const id = stringAt(item.id, `${param}.id`);
        this.request.continuesFrom ??= [];
        this.request.continuesFrom.push({ id, param, use: 'state' });
        this.say(blockOf({ type, id }, param));
        break;
      }
      default:
        this.hosted(item, param);
    }
  }

  private add(message: Message<Attachment>): void {
    this.request.messages.push(message);
  }

  private say(part: Part): void {
    const last = this.request.messages.at(-1);
    if (last?.role === 'assistant') last.parts.push(part);
    else this.add({ role: 'assistant', parts: [part] });
  }

  private message({ role, content, id, phase }: JsonObject, param: string): void {
    if (role !== 'user' && role !== 'system' && role !== 'developer' && role !== 'assistant') {
      throw invalidRequest(`${param}.role`, `must be system, developer, user or assistant, not ${quoted(role)}.`);
    }
    const parts = decodeContent(content, `${param}.content`);
    if (role === 'assistant') {
      // Each part of the message is sent with it.
      if (typeof phase === 'string' && phase.length > MAX_PHASE_LENGTH) {
        throw invalidRequest(`${param}.phase`, `is over ${MAX_PHASE_LENGTH} characters long.`);
      }
      const original = unmodelled({ id: optionalString(id) ?? null, phase: optionalString(phase) ?? null });
      const native = original && { original };
      for (const part of parts) this.say(part.type === 'text' ? { ...part, native } : part);
    } else {
      this.add(role === 'developer' ? { role: 'system', developer: true, parts } : { role, parts });
    }
  }

  private reasoning(item: JsonObject, param: string): void {
    const text = [...listAt(item.summary, `${param}.summary`), ...listAt(item.content, `${param}.content`)]
      .map((part) => stringAt(isObject(part) ? part.text : undefined, `${param}.summary.text`))
      .join('\n\n');
    const value = item.encrypted_content === UNSIGNED ? '' : (optionalString(item.encrypted_content) ?? '');
    const packed = unpackSeal(value, `${param}.encrypted_content`);
    const given = optionalString(item.id);
    const id = given && !isOwnItemId(given) ? given : undefined;
    if (packed?.callId) this.signatures.set(packed.callId, packed.value);
    else if (packed) this.say({ type: 'reasoning', text, seal: packed });
    // With an id alone, the provider has stored the reasoning.
    else if (value || id) this.say({ type: 'reasoning', text, seal: { format: 'openai', value, encrypted: true, id } });
    else if (text) this.say({ type: 'reasoning', text });
  }

  private call(item: JsonObject, param: string): ToolCall {
    const id = stringAt(item.call_id, `${param}.call_id`);
    const { status: _, arguments: args, parsed_arguments: __, ...original } = item;
    const isCustom = item.type === 'custom_tool_call';
    const json = isCustom ? { input: stringAt(item.input, `${param}.input`) } : (args ?? {});
    return {
      type: 'tool_call',
      id,
      name: functionName(stringAt(item.name, `${param}.name`), item.namespace),
      ...argumentsAt(json, `${param}.arguments`),
      signature: this.signatures.get(id),
      native: { original: unread(original, param) },
    };
  }

  private result(item: JsonObject, param: string): void {
    const { output, id: _, status: __, ...original } = item;
    this.add({
      role: 'tool',
      callId: stringAt(item.call_id, `${param}.call_id`),
      parts: decodeContent(output, `${param}.output`),
      native: { original: unread(original, param) },
    });
  }

  /** The record of a hosted tool's work can be left out for another model. What the caller itself said cannot. */
  private hosted(item: JsonObject, param: string): void {
    const type = String(item.type);
    if (type === 'image_generation_call' && item.result) {
      const source = { type: 'locator', value: locatorAt(item.result, param) } as const;
      this.say({ type: 'attachment', param, source, declaredKind: 'image', hints: {} });
      return;
    }
    if (type.endsWith('_call') || type === 'mcp_list_tools' || type === 'mcp_approval_request') {
      this.say(this.passOn(item, param));
      return;
    }
    this.request.needsDialect ??= {
      param,
      problem: `has the type ${quoted(type)}, which only a model served through the Responses API can read. Send it as a message or a function_call_output.`,
    };
    if (type === 'computer_call_output') {
      const { output, id: _, ...original } = item;
      const parts = [decodePart(output, `${param}.output`)];
      this.add({ role: 'user', parts, native: { original: unread(original, param) } });
    } else {
      this.add({ role: 'user', parts: [this.passOn(item, param)] });
    }
  }

  private passOn(item: JsonObject, param: string): TextPart {
    noteIdsInPart(withoutMedia(item, param), param, this.request);
    return blockOf(item, param);
  }
}

function blockOf(value: JsonObject, param: string): TextPart {
  return { type: 'text', text: '', block: { param, value } };
}
