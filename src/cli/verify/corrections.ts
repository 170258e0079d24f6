import type { Modality, ModelProfile } from '../../catalog/profile.js';
import { isObject, type JsonObject } from '../../core/json.js';
import type { PartReport } from '../../core/media.js';
import { kindOfMime } from '../../core/mime.js';
import type { ProbeName } from './probes.js';
import type { ModelResults, ProbeResult } from './run-probes.js';

/** The `catalog` facts that would have made a model's probes pass at the first try: those of mends, then our own. */
export function correctionsFor({ target, results }: ModelResults, mended: JsonObject[]): JsonObject {
  const passed = (name: ProbeName): boolean =>
    results.some(({ probe, status }) => probe.name === name && status === 'passed');
  // A model that cannot repeat a word from plain text tells us nothing by failing anything else.
  const inferred = passed('text')
    ? results.flatMap<JsonObject>(
        (result) => (result.showsInability && remedyFor(result, target.profile, passed)) || [],
      )
    : [];
  return [...mended, ...inferred].reduce(combine, {});
}

function remedyFor(
  { probe, part, error }: ProbeResult,
  profile: ModelProfile,
  passed: (name: ProbeName) => boolean,
): JsonObject | undefined {
  if (probe.name === 'stream') return error && { parameters: { streams: 'never' } };
  if (probe.name === 'tools') return { tools: { supported: false } };
  if (probe.name === 'schema')
    return profile.formats.schema === 'prompt' ? undefined : { formats: { schema: 'prompt' } };
  if (!part) return undefined;
  if (probe.name === 'upload') {
    const isByReference = part.delivery === 'upload' || part.delivery === 'bucket';
    return isByReference && passed('pdf') ? { delivery: { [part.delivery]: null } } : undefined;
  }
  // A video may have gone as pictures, say. If the model read those elsewhere, they are not what it lacks.
  const unseen = modalitiesOf(part).filter((modality) => !(modality === 'image' && passed('picture')));
  return unseen.length > 0 ? { input: profile.input.filter((modality) => !unseen.includes(modality)) } : undefined;
}

function modalitiesOf({ outputs }: PartReport): Modality[] {
  return outputs.flatMap(({ mime }): Modality | [] => {
    const kind = kindOfMime(mime);
    return kind !== 'document' ? kind : mime === 'application/pdf' ? 'pdf' : [];
  });
}

/** Every correction takes something away, so of two lists only what both keep is kept. */
function combine(first: JsonObject, second: JsonObject): JsonObject {
  const combined = { ...first };
  for (const [name, value] of Object.entries(second)) {
    const old = combined[name];
    if (isObject(old) && isObject(value)) combined[name] = combine(old, value);
    else if (Array.isArray(old) && Array.isArray(value)) combined[name] = old.filter((item) => value.includes(item));
    else combined[name] = value;
  }
  return combined;
}
