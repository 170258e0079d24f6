import { isObject, type JsonObject } from '../../core/json.js';
import type { Warnings } from '../../core/warnings.js';

const NAMED_SCHEMAS = new Set(['properties', 'patternProperties', '$defs', 'definitions']);
const NESTED_SCHEMAS = new Set(['items', 'prefixItems', 'additionalProperties', 'anyOf', 'oneOf', 'allOf', 'not']);
const IGNORED = new Set([
  'minLength',
  'maxLength',
  'uniqueItems',
  'pattern',
  'multipleOf',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'propertyNames',
]);

/** Respells the two things that Gemini refuses in a response schema: `const`, and a `$ref` with siblings. */
export function responseSchema(root: JsonObject, warnings: Warnings): unknown {
  const entry = ([keyword, value]: [string, unknown]): [string, unknown] => {
    if (keyword === 'const') {
      warnings.changed('response_format', 'const was sent as an enum of one value');
      return ['enum', [value]];
    }
    if (IGNORED.has(keyword)) warnings.changed('response_format', `the model does not enforce ${keyword}`);
    if (NAMED_SCHEMAS.has(keyword) && isObject(value)) {
      return [keyword, Object.fromEntries(Object.entries(value).map(([name, child]) => [name, visit(child)]))];
    }
    return [keyword, NESTED_SCHEMAS.has(keyword) ? visit(value) : value];
  };
  const visit = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(visit);
    if (!isObject(node)) return node;
    const schema = Object.fromEntries(Object.entries(node).map(entry));
    const { $ref, ...siblings } = schema;
    const isCrowded = $ref !== undefined && Object.keys(siblings).some((keyword) => !keyword.startsWith('$'));
    if (!isCrowded) return schema;
    warnings.changed('response_format', 'a $ref with other keywords beside it was moved into anyOf');
    return { ...siblings, anyOf: [{ $ref }] };
  };
  return visit(root);
}
