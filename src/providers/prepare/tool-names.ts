import type { ModelProfile } from '../../catalog/profile.js';
import { type AssistantContent, inputOf, type Tool } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Draft } from './draft.js';
import { stableName } from './stable-name.js';

const NAME_PATTERNS: Readonly<Record<ModelProfile['tools']['names'], RegExp>> = {
  plain: /^[\w-]+$/,
  'letter-first': /^[A-Za-z_][\w-]*$/,
  identifier: /^[A-Za-z_]\w*$/,
};
const PLAIN_PROPERTY = /^[\w.-]{1,64}$/;

/** Gives stand-ins to the tools and properties whose names the provider refuses. The reply gets the real ones back. */
export function fitToolNames({ request, profile, warnings, substitutions }: Draft): void {
  const rules = profile.tools;
  if (new Set(request.tools.map((tool) => tool.name)).size < request.tools.length) {
    throw invalidRequest('tools', 'holds two tools with the same name.');
  }
  const toolName = (name: string): string => {
    if (name.length <= rules.maxNameLength && NAME_PATTERNS[rules.names].test(name)) return name;
    const standIn = stableName(name, rules.maxNameLength);
    warnings.changed('tools', 'a name that the model does not take was sent as a stand-in');
    substitutions.toolNames ??= new Map();
    substitutions.toolNames.set(standIn, name);
    return standIn;
  };
  const propertyName = (name: string): string => {
    if (PLAIN_PROPERTY.test(name)) return name;
    const standIn = stableName(name, 64);
    warnings.changed('tools', 'a name that the model does not take was sent as a stand-in');
    substitutions.propertyNames ??= new Map();
    substitutions.propertyNames.set(standIn, name);
    return standIn;
  };

  request.tools = request.tools.map(
    (tool): Tool => ({
      ...tool,
      name: toolName(tool.name),
      parameters:
        rules.plainProperties && hasOddNames(tool.parameters)
          ? (renameInSchema(tool.parameters, propertyName) as JsonObject)
          : tool.parameters,
    }),
  );
  if (typeof request.toolChoice === 'object') request.toolChoice = { name: toolName(request.toolChoice.name) };

  const standIns = new Map([...(substitutions.propertyNames ?? [])].map(([standIn, name]) => [name, standIn]));
  const renameCall = (part: AssistantContent): AssistantContent => {
    if (part.type !== 'tool_call') return part;
    if (standIns.size === 0) return { ...part, name: toolName(part.name) };
    const input = renameKeys(inputOf(part), standIns) as JsonObject;
    return { ...part, name: toolName(part.name), arguments: JSON.stringify(input), input };
  };
  request.messages = request.messages.map((message) =>
    message.role === 'assistant' ? { ...message, parts: message.parts.map(renameCall) } : message,
  );
}

/** Few schemas have any, and looking costs far less than the copy that renaming makes. */
function hasOddNames(node: unknown): boolean {
  if (Array.isArray(node)) return node.some(hasOddNames);
  if (!isObject(node)) return false;
  const isOdd = (name: unknown): boolean => typeof name === 'string' && !PLAIN_PROPERTY.test(name);
  if (Array.isArray(node.required) && node.required.some(isOdd)) return true;
  if (isObject(node.properties) && Object.keys(node.properties).some(isOdd)) return true;
  return Object.keys(node).some((keyword) => hasOddNames(node[keyword]));
}

function renameInSchema(node: unknown, rename: (name: string) => string): unknown {
  if (Array.isArray(node)) return node.map((item) => renameInSchema(item, rename));
  if (!isObject(node)) return node;
  const entries = Object.entries(node).map(([keyword, value]) => {
    if (keyword === 'required' && Array.isArray(value))
      return [keyword, value.map((name) => (typeof name === 'string' ? rename(name) : name))];
    if (keyword !== 'properties' || !isObject(value)) return [keyword, renameInSchema(value, rename)];
    const properties = Object.entries(value).map(([name, child]) => [rename(name), renameInSchema(child, rename)]);
    return [keyword, Object.fromEntries(properties)];
  });
  return Object.fromEntries(entries);
}

function renameKeys(node: unknown, names: ReadonlyMap<string, string>): unknown {
  if (Array.isArray(node)) return node.map((item) => renameKeys(item, names));
  if (!isObject(node)) return node;
  return Object.fromEntries(
    Object.entries(node).map(([key, child]) => [names.get(key) ?? key, renameKeys(child, names)]),
  );
}
