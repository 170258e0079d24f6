import { invalidRequest } from '../../core/errors.js';
import { isObject, type JsonObject } from '../../core/json.js';
import { MAX_DEPTH } from '../../core/json-limits.js';
import type { Warnings } from '../../core/warnings.js';
import type { Draft } from './draft.js';

const COMBINATORS = ['allOf', 'anyOf', 'oneOf'] as const;
const MAX_REFERENCE_DEPTHS = 4;

export function fitToolSchemas({ request, profile, warnings, isRelayed }: Draft): void {
  if (isRelayed && profile.traits.anyFields) return;
  // Only Anthropic is known to refuse a schema that says nothing.
  const takesEmpty = isRelayed && request.dialect !== 'messages';
  request.tools = request.tools.map((tool) => {
    if (takesEmpty && Object.keys(tool.parameters).length === 0) return tool;
    const parameters = objectSchema(tool.parameters, warnings);
    return parameters === tool.parameters ? tool : { ...tool, parameters };
  });
}

/** Every provider wants a plain object at the root of a tool's schema, so alternatives there are merged into one. */
export function objectSchema(schema: JsonObject, warnings: Warnings): JsonObject {
  if (!COMBINATORS.some((keyword) => keyword in schema)) {
    if (schema.type === 'object') return schema;
    warnings.changed('tools', 'the root of a schema was given the type object');
    return { properties: {}, ...schema, type: 'object' };
  }
  warnings.changed('tools', 'alternatives at the root of a schema were merged into one object');

  refuseNestedReferences(schema);
  const { allOf: _all, anyOf: _any, oneOf: _one, ...root } = schema;
  const choices = new Map<string, unknown[]>();
  const required = new Set(requiredOf(root));
  const collected = new Set<JsonObject>();
  const collect = (branch: JsonObject): void => {
    if (collected.has(branch)) return;
    collected.add(branch);
    for (const [name, property] of Object.entries(isObject(branch.properties) ? branch.properties : {})) {
      if (!choices.has(name)) choices.set(name, []);
      choices.get(name)?.push(property);
    }
  };
  collect(root);
  for (const keyword of COMBINATORS) {
    const list = schema[keyword];
    const branches = [
      ...new Set((Array.isArray(list) ? list : []).filter(isObject).map((branch) => resolved(branch, schema))),
    ];
    branches.forEach(collect);
    const counts = new Map<unknown, number>();
    for (const branch of branches)
      for (const name of new Set(requiredOf(branch))) counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const [name, count] of counts) if (keyword === 'allOf' || count === branches.length) required.add(name);
  }
  const properties = [...choices].map(([name, list]) => [name, list.length === 1 ? list[0] : { anyOf: list }]);
  return { ...root, type: 'object', properties: Object.fromEntries(properties), required: [...required] };
}

/** Merging copies what an alternative refers to. Targets that lie inside each other would be copied once for each. */
function refuseNestedReferences(schema: JsonObject): void {
  const branches = COMBINATORS.flatMap((keyword) => schema[keyword]).filter(isObject);
  if (new Set(branches.flatMap((branch) => pathOf(branch)?.length ?? [])).size <= MAX_REFERENCE_DEPTHS) return;
  const problem = `holds a schema whose root alternatives refer to more than ${MAX_REFERENCE_DEPTHS} different depths of it`;
  throw invalidRequest('tools', `${problem}. Put their targets side by side under $defs.`);
}

function requiredOf(schema: JsonObject): unknown[] {
  return Array.isArray(schema.required) ? schema.required : [];
}

/** Follows a `$ref` within the same schema. */
export function resolved(schema: JsonObject, root: JsonObject): JsonObject {
  const found = pathOf(schema)?.reduce<unknown>((node, key) => (isObject(node) ? node[key] : undefined), root);
  return isObject(found) ? found : schema;
}

/** A longer path than any request is deep leads nowhere, so the rest of it is not read. */
function pathOf({ $ref }: JsonObject): string[] | undefined {
  return typeof $ref === 'string' && $ref.startsWith('#') ? $ref.split('/', MAX_DEPTH + 1).slice(1) : undefined;
}
