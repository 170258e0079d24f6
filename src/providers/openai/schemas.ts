import type { Message, OutputFormat, Tool } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import { withSystemText } from '../prepare/format.js';
import { stableName } from '../prepare/stable-name.js';
import type { ModelCall } from '../provider.js';

/** A function as both endpoints describe it. */
export function functionFields(tool: Tool, call: ModelCall): JsonObject {
  const { name, description, parameters } = tool;
  if (tool.cache) call.warnings.dropped('tools.cache_control', 'the model takes marks only on content');
  return { name, description, parameters, strict: strictness(tool.strict, parameters, 'tools', call) };
}

/** An output schema as both endpoints describe it. */
export function schemaFields(format: Extract<OutputFormat, { type: 'schema' }>, call: ModelCall): JsonObject {
  const { name, description, schema } = format;
  return {
    name: /^[\w-]{1,64}$/.test(name) ? name : stableName(name, 64),
    description,
    schema,
    strict: strictness(format.strict, schema, 'response_format', call),
  };
}

/** JSON mode is refused unless the prompt has the word. Only the opening is searched, so later turns change nothing. */
export function messagesForFormat({ request: { messages, format }, warnings }: ModelCall): Message[] {
  if (format?.type !== 'json') return messages;
  const opening = messages.slice(0, messages.findIndex(({ role }) => role !== 'system') + 1);
  if (opening.some(({ parts }) => parts.some((part) => part.type === 'text' && /json/i.test(part.text))))
    return messages;
  warnings.changed('messages', 'JSON mode needs the prompt to ask for JSON, so an instruction was added');
  return withSystemText(messages, 'Answer in JSON.');
}

function strictness(
  strict: boolean | undefined,
  schema: JsonObject,
  param: string,
  call: ModelCall,
): boolean | undefined {
  if (!strict || !call.profile.traits.closedSchemas || isEnforceable(schema)) return strict;
  call.warnings.changed(param, 'strict was dropped where the model cannot enforce the schema');
  return false;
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
