import type { ModelProfile } from '../../catalog/profile.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { Warnings } from '../../core/warnings.js';

/** An output limit is never dropped: where one spelling is refused, the other is sent. */
export const OTHER_SPELLINGS: ReadonlyMap<string, string> = new Map([
  ['max_tokens', 'max_completion_tokens'],
  ['max_completion_tokens', 'max_tokens'],
]);

const STRICT_PATHS = [
  'tools.*.strict',
  'tools.*.function.strict',
  'toolConfig.tools.*.toolSpec.strict',
  'strict_tools',
  'response_format.json_schema.strict',
  'text.format.strict',
];

/** A provider's body without what the profile says that the model refuses. `*` in a path stands for every item of a list. */
export function withoutRefusedFields(given: object, { parameters, tools }: ModelProfile, warnings: Warnings): object {
  let body = given as JsonObject;
  const edit = (path: string, change: (value: unknown) => unknown): boolean => {
    const before = body;
    body = changeAt(body, path.split('.'), change) as JsonObject;
    return body !== before;
  };
  for (const path in parameters.refusedFields) {
    const value = body[path];
    if (!parameters.refusedFields[path] || !edit(path, () => undefined)) continue;
    const spelling = OTHER_SPELLINGS.get(path);
    if (spelling) body[spelling] ??= value;
    if (spelling) warnings.changed(path, `the provider refuses it, so it was sent as ${spelling}`);
    else warnings.dropped(path, 'the provider refuses it');
  }
  if (tools.strict) return body;
  // The Responses API takes a tool for strict unless it is told otherwise.
  const relaxed = 'input' in body ? false : undefined;
  for (const path of STRICT_PATHS) {
    if (edit(path, (value) => (value === true ? relaxed : value))) {
      warnings.dropped('strict', 'the provider refuses it, so schemas are not enforced');
    }
  }
  return body;
}

/** Copies only what lies on the way to a change, since the rest may be the caller's own objects. */
function changeAt(node: unknown, [step, ...rest]: string[], change: (value: unknown) => unknown): unknown {
  if (step === undefined) return change(node);
  if (step === '*' && Array.isArray(node)) {
    const items = node.map((item) => changeAt(item, rest, change));
    return items.some((item, index) => item !== node[index]) ? items : node;
  }
  if (!isObject(node) || !Object.hasOwn(node, step)) return node;
  const changed = changeAt(node[step], rest, change);
  return changed === node[step] ? node : { ...node, [step]: changed };
}
