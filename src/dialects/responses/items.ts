import { sourceOf, withSource } from '../../core/caller-json.js';
import type { AssistantContent, ChatRequest, Message, TextPart, ToolCall } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Attachment } from '../../core/media.js';
import { isOwnItemId } from '../../core/response-items.js';
import { argumentsAt, listAt, locatorAt, objectAt, optionalString, quoted, stringAt, unmodelled } from '../fields.js';
import { noteIdsInPart } from '../provider-ids.js';
import { unpackSeal } from '../seal-token.js';
import { type Checked, checked, rewritten } from '../source.js';
import { textOfAgentMessage } from './agent-message.js';
import { LATE_TOOL_ITEMS, withMeaning } from './late-tools.js';
import { UNSIGNED } from './output.js';
import { decodeContent, decodePart } from './parts.js';
import { functionName, type ToolIndex } from './tools.js';
import { unread, withoutMedia } from './unread.js';

type Part = AssistantContent<Attachment>;

const MAX_PHASE_LENGTH = 64;

/** Reads the flat list of items into turns. A run of the model's own items is one turn. */
export class ItemReader {
  /** By call id. Each comes in a reasoning item of its own, before its call. */
  private readonly signatures = new Map<string, string>();
  private readonly approvalRequests = new Set<unknown>();

  constructor(
    private readonly request: ChatRequest<Attachment>,
    private readonly tools: ToolIndex,
  ) {}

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
        this.say(withSource(this.call(item, param), callSource(item)));
        break;
      case 'function_call_output':
      case 'custom_tool_call_output':
        this.result(item, param);
        break;
      case 'item_reference': {
        const id = stringAt(item.id, `${param}.id`);
        this.request.continuesFrom ??= [];
        this.request.continuesFrom.push({ id, param, use: 'state' });
        this.say(withSource(blockOf({ type, id }, param), { json: item.type ? { type, id } : { id } }));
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

  private message(item: JsonObject, param: string): void {
    const { role, content, id, phase } = item;
    if (role !== 'user' && role !== 'system' && role !== 'developer' && role !== 'assistant') {
      throw invalidRequest(`${param}.role`, `must be system, developer, user or assistant, not ${quoted(role)}.`);
    }
    const parts = decodeContent(content, `${param}.content`, role === 'assistant' ? 'output_text' : undefined);
    if (role === 'assistant') {
      // Each part of the message is sent with it.
      if (typeof phase === 'string' && phase.length > MAX_PHASE_LENGTH) {
        throw invalidRequest(`${param}.phase`, `is over ${MAX_PHASE_LENGTH} characters long.`);
      }
      const original = unmodelled({ id: optionalString(id) ?? null, phase: optionalString(phase) ?? null });
      const native = original && { original };
      const { json: holder, repaired = [] } = checked(item, ['content']);
      for (const [index, part] of parts.entries()) {
        if (part.type !== 'text') {
          this.say(part);
          continue;
        }
        // A string has no JSON of its own.
        const own = sourceOf(part) ?? { json: holder, repaired: [] };
        const fields = index === 0 ? [...repaired, ...(own.repaired ?? [])] : own.repaired;
        this.say(withSource({ ...part, native }, { json: own.json, holder, repaired: fields }));
      }
    } else {
      const message: Message<Attachment> =
        role === 'developer' ? { role: 'system', developer: true, parts } : { role, parts };
      this.add(withSource(message, callersItem(item, 'content')));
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
    else if (value || id || text) {
      // With an id alone, the provider has stored the reasoning.
      const seal = value || id ? ({ format: 'openai', value, encrypted: true, id } as const) : undefined;
      const part = { type: 'reasoning', text, seal } as const;
      const isOurs = item.encrypted_content === UNSIGNED || given !== id;
      this.say(isOurs ? part : withSource(part, checked(item)));
    }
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
    const result: Message<Attachment> = {
      role: 'tool',
      param: `${param}.output`,
      callId: stringAt(item.call_id, `${param}.call_id`),
      parts: decodeContent(output, `${param}.output`),
      native: { original: unread(original, param) },
    };
    this.add(withSource(result, callersItem(item, 'output')));
  }

  /** The record of a hosted tool's work can be left out for another model. What the caller itself said cannot. */
  private hosted(item: JsonObject, param: string): void {
    const type = String(item.type);
    if (type === 'image_generation_call' && item.result) {
      const source = { type: 'locator', value: locatorAt(item.result, param) } as const;
      this.say({ type: 'attachment', param, source, declaredKind: 'image', hints: {} });
      return;
    }
    if (LATE_TOOL_ITEMS.has(type)) {
      const part = withMeaning(this.passOn(item, param), this.request, this.tools);
      if (type === 'tool_search_call') this.say(part);
      else this.add({ role: 'user', parts: [part] });
      return;
    }
    if (type.endsWith('_call') || type === 'mcp_list_tools' || type === 'mcp_approval_request') {
      this.say(this.passOn(item, param));
      return;
    }
    const text = textOfAgentMessage(item);
    if (text) {
      this.request.repeatedChars = (this.request.repeatedChars ?? 0) + text.length;
      this.add({ role: 'user', parts: [{ ...this.passOn(item, param), text }] });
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
    if (item.type === 'mcp_approval_request') this.approvalRequests.add(item.id);
    // A request that is in the input needs no owner: the gateway replaces its id, and this one, unless it is the tenant's.
    const isLinked = this.approvalRequests.has(item.approval_request_id);
    noteIdsInPart(isLinked ? { ...item, approval_request_id: null } : item, param, this.request);
    withoutMedia(item, param);
    return blockOf(item, param);
  }
}

/** No reply gives out the id of an item that the caller wrote, so nobody is known to own one. */
function callersItem(item: JsonObject, content: string): Checked {
  return rewritten(checked(item, [content]), { id: undefined });
}

/** OpenAI's SDK adds `parsed_arguments` to a reply's calls. */
function callSource(item: JsonObject): Checked {
  if (item.type === 'custom_tool_call') return checked(item);
  const json = optionalString(item.arguments) ?? JSON.stringify(item.arguments ?? {});
  return rewritten(checked(item, ['parsed_arguments']), { arguments: json, parsed_arguments: undefined });
}

function blockOf(value: JsonObject, param: string): TextPart {
  return { type: 'text', text: '', block: { param, value } };
}
