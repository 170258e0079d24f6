import type { Json } from './types.js';

export function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function countKey(value: unknown, key: string): number {
  if (typeof value !== 'object' || value === null) return 0;
  return Object.entries(value).reduce(
    (sum, [name, inner]) => sum + (name === key && inner ? 1 : countKey(inner, key)),
    0,
  );
}

const SCHEMA_MAPS = ['properties', '$defs', 'definitions'];
const SCHEMA_SLOTS = ['items', 'prefixItems', 'anyOf', 'oneOf', 'allOf', 'not', 'additionalProperties'];

/** A JSON schema and every schema inside it. */
export function schemaNodes(schema: unknown): Json[] {
  if (!isObject(schema)) return [];
  const children = [
    ...SCHEMA_MAPS.flatMap((key) => Object.values(schema[key] ?? {})),
    ...SCHEMA_SLOTS.flatMap((key) => schema[key]),
  ];
  return [schema, ...children.flatMap(schemaNodes)];
}

export function describesObject(node: Json): boolean {
  return [node.type].flat().includes('object');
}

export function optionalProperties(node: Json): string[] {
  return Object.keys(node.properties ?? {}).filter((name) => ![node.required].flat().includes(name));
}

export function isRecursive(root: unknown, node = root, trail: unknown[] = []): boolean {
  return schemaNodes(node).some(({ $ref }) => {
    if (typeof $ref !== 'string') return false;
    const steps = $ref.split('/').slice(1);
    const target = steps.reduce((at, step) => (isObject(at) ? at[step] : undefined), root);
    return trail.includes(target) || isRecursive(root, target ?? null, [...trail, target]);
  });
}
