import type { Tool } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Warnings } from '../../core/warnings.js';

const RANGES = new Set(['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum']);
const MAX_STRICT_FIELDS = 200;

/** The schema without its numeric ranges, or undefined when Cohere cannot enforce even that. */
export function responseSchema(schema: JsonObject, warnings: Warnings): JsonObject | undefined {
  const nodes = objectsIn(schema);
  if (schema.type !== 'object' || nodes.some(lacksRequiredField)) return undefined;
  if (!nodes.some(hasRange)) return schema;
  warnings.changed('response_format', 'numeric ranges were dropped, since the model cannot enforce them');
  return JSON.parse(JSON.stringify(schema, (keyword, value) => (isRange(keyword, value) ? undefined : value)));
}

/** Strictness is one switch for all the tools of a request. */
export function strictTools(tools: Tool[], warnings: Warnings): boolean {
  if (!tools.some((tool) => tool.strict)) return false;
  const nodes = tools.flatMap((tool) => objectsIn(tool.parameters));
  const fields = nodes.flatMap((node) => (isObject(node.properties) ? Object.keys(node.properties) : []));
  const fits = fields.length <= MAX_STRICT_FIELDS && !nodes.some((node) => lacksRequiredField(node) || hasRange(node));
  if (!fits) warnings.changed('tools', 'strict was dropped, since the model cannot enforce every schema');
  return fits;
}

function objectsIn(value: unknown, found: JsonObject[] = []): JsonObject[] {
  if (isObject(value)) found.push(value);
  const children = Array.isArray(value) ? value : isObject(value) ? Object.values(value) : [];
  for (const child of children) objectsIn(child, found);
  return found;
}

function lacksRequiredField({ type, required }: JsonObject): boolean {
  return [type].flat().includes('object') && !(Array.isArray(required) && required.length > 0);
}

function hasRange(node: JsonObject): boolean {
  return Object.entries(node).some(([keyword, value]) => isRange(keyword, value));
}

/** A property that is merely named `minimum` has a schema for its value. */
function isRange(keyword: string, value: unknown): boolean {
  return RANGES.has(keyword) && typeof value === 'number';
}
