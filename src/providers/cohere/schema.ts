import type { Tool } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Warnings } from '../../core/warnings.js';

// What Structured Outputs enforces, in both of its modes: docs.cohere.com/docs/structured-outputs, read 2026-12-20.
const NAMED_SCHEMAS = new Set(['properties', '$defs', 'definitions']);
const NESTED_SCHEMAS = new Set(['items', 'anyOf', 'additionalProperties']);
const ENFORCED = new Set([...NAMED_SCHEMAS, ...NESTED_SCHEMAS, 'type', 'required', 'enum', 'const', '$ref']);
const ANNOTATIONS = new Set(['title', 'description', 'default', 'examples', '$schema', '$id', '$comment']);
const FORMATS = new Set<unknown>(['date-time', 'uuid', 'date', 'time']);
const ANCHOR_OR_LOOKAHEAD = /(?<![\\[])\^|(?<!\\)\$|\(\?[=!]/;
/** Without one of these, a schema would describe another shape and not merely a looser one. */
const SHAPING = new Set(['allOf', 'oneOf', 'prefixItems', 'patternProperties', 'if']);
const MAX_STRICT_FIELDS = 200;

interface Survey {
  /** The schema with only what is enforced. */
  schema: unknown;
  unenforced: Set<string>;
  fields: number;
  /** Each object must have a required field. */
  hasOptionalObject: boolean;
}

/** The schema without the constraints that Cohere refuses, or undefined when it cannot enforce even that. */
export function responseSchema(root: JsonObject, warnings: Warnings): unknown {
  const { schema, unenforced, hasOptionalObject } = survey(root);
  if (root.type !== 'object' || hasOptionalObject || [...SHAPING].some((name) => unenforced.has(name)))
    return undefined;
  if (unenforced.size === 0) return root;
  warnings.changed('response_format', `the schema was sent without ${namesOf(unenforced)}, which the model refuses`);
  return schema;
}

/** Strictness is one switch for all the tools of a request. Without it, Cohere takes any schema. */
export function strictTools(tools: Tool[], warnings: Warnings): boolean {
  if (!tools.some((tool) => tool.strict)) return false;
  const { unenforced, fields, hasOptionalObject } = survey(tools.map((tool) => tool.parameters));
  const obstacle =
    (unenforced.size > 0 && namesOf(unenforced)) ||
    (hasOptionalObject && 'an object with no required field') ||
    (fields > MAX_STRICT_FIELDS && `more than ${MAX_STRICT_FIELDS} fields`);
  if (obstacle) warnings.changed('tools', `strict was dropped, since the model cannot enforce ${obstacle}`);
  return !obstacle;
}

function survey(root: unknown): Survey {
  const found: Survey = { schema: undefined, unenforced: new Set(), fields: 0, hasOptionalObject: false };
  const entry = ([keyword, value]: [string, unknown]): [string, unknown][] => {
    if (!isTaken(keyword, value)) {
      found.unenforced.add(keyword);
      return [];
    }
    if (!NAMED_SCHEMAS.has(keyword) || !isObject(value)) {
      return [[keyword, NESTED_SCHEMAS.has(keyword) ? visit(value) : value]];
    }
    const children = Object.entries(value).map(([name, child]) => [name, visit(child)]);
    if (keyword === 'properties') found.fields += children.length;
    return [[keyword, Object.fromEntries(children)]];
  };
  const visit = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(visit);
    if (!isObject(node)) return node;
    const hasRequired = Array.isArray(node.required) && node.required.length > 0;
    found.hasOptionalObject ||= [node.type].flat().includes('object') && !hasRequired;
    return Object.fromEntries(Object.entries(node).flatMap(entry));
  };
  found.schema = visit(root);
  return found;
}

function isTaken(keyword: string, value: unknown): boolean {
  if (keyword === 'format') return FORMATS.has(value);
  if (keyword === 'pattern') return typeof value === 'string' && !ANCHOR_OR_LOOKAHEAD.test(value);
  return ENFORCED.has(keyword) || ANNOTATIONS.has(keyword);
}

/** A keyword is the caller's text, so only a few are named, and briefly. */
function namesOf(keywords: Set<string>): string {
  return [...keywords]
    .slice(0, 5)
    .map((keyword) => keyword.slice(0, 32))
    .join(', ');
}
