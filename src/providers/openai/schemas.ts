import type { Message, OutputFormat, Tool } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import { withSystemText } from '../prepare/format.js';
import { stableName } from '../prepare/stable-name.js';
import type { ModelCall } from '../provider.js';

type Schema = Extract<OutputFormat, { type: 'schema' }>;

/** The call with the changes that both endpoints need in its tools and its format. */
export function fitSchemas(call: ModelCall): ModelCall {
  const { request, profile, warnings } = call;
  let { format } = request;
  if (!format && request.tools.length === 0) return call;
  const fitStrict = <T extends { strict?: boolean }>(item: T, schema: JsonObject, param: string): T => {
    if (!item.strict || !profile.traits.closedSchemas || isEnforceable(schema)) return item;
    warnings.changed(param, 'strict was dropped where the model cannot enforce the schema');
    return { ...item, strict: false };
  };
  if (format?.type === 'schema') format = fitName(fitStrict(format, format.schema, 'response_format'), call);
  const tools = request.tools.map((tool) => fitStrict(tool, tool.parameters, 'tools'));
  return { ...call, request: { ...request, tools, format, messages: messagesForFormat(call) } };
}

/** A function as both endpoints describe it. */
export function functionFields({ name, description, parameters, strict, cache }: Tool, call: ModelCall): JsonObject {
  if (cache) call.warnings.dropped('tools.cache_control', 'the model takes marks only on content');
  return { name, description, parameters, strict };
}

/** An output schema as both endpoints describe it. */
export function schemaFields({ name, description, schema, strict }: Schema): JsonObject {
  return { name, description, schema, strict };
}

function fitName(format: Schema, { warnings }: ModelCall): Schema {
  if (/^[\w-]{1,64}$/.test(format.name)) return format;
  warnings.changed('response_format', 'the model does not take its name, so a stand-in was sent');
  return { ...format, name: stableName(format.name, 64) };
}

/** JSON mode is refused unless the prompt has the word. Only the opening is searched, so later turns change nothing. */
function messagesForFormat({ request: { messages, format }, warnings }: ModelCall): Message[] {
  if (format?.type !== 'json') return messages;
  const firstReply = messages.findIndex(({ role }) => role === 'assistant');
  const opening = firstReply < 0 ? messages : messages.slice(0, firstReply);
  if (opening.some(({ parts }) => parts.some((part) => part.type === 'text' && /json/i.test(part.text))))
    return messages;
  warnings.changed('messages', 'JSON mode needs the prompt to ask for JSON, so an instruction was added');
  return withSystemText(messages, 'Answer in JSON.');
}

function isEnforceable(root: JsonObject): boolean {
  let propertiesLeft = 5000;
  let enumValuesLeft = 1000;
  const fits = (node: unknown, depth: number): boolean => {
    if (!isObject(node)) return true;
    if (node.allOf || node.oneOf || node.not || node.if) return false;
    const properties = isObject(node.properties) ? node.properties : {};
    const names = Object.keys(properties);
    propertiesLeft -= names.length;
    enumValuesLeft -= Array.isArray(node.enum) ? node.enum.length : 0;
    if (node.properties || [node.type].flat().includes('object')) {
      const required = new Set([node.required].flat());
      if (depth > 10 || node.additionalProperties !== false || !names.every((name) => required.has(name))) return false;
    }
    const definitions = [node.$defs, node.definitions].filter(isObject).flatMap(Object.values);
    return (
      Object.values(properties).every((child) => fits(child, depth + 1)) &&
      [node.items, node.anyOf, definitions].flat().every((child) => fits(child, depth))
    );
  };
  return fits(root, 1) && propertiesLeft >= 0 && enumValuesLeft >= 0;
}
