import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { globs } from '../core/globs.js';
import { isObject, type JsonObject } from '../core/json.js';
import { type ModelProfile, profileSchema } from './profile.js';

/** One file of `config/catalog/`, named for a type of provider. */
interface CatalogFile {
  /** Other files, whose rules apply first. */
  include?: string[];
  /** The ids that `/v1/models` lists. */
  models?: string[];
  /** Patterns of further ids that belong to this vendor, and so need no provider prefix. */
  bareIds?: string[];
  /** The model whose facts are used for an id that is neither listed nor matched by `bareIds`. */
  fallback?: string;
  /** Every rule whose pattern matches the id is merged in, in order, so a new model gets its family's facts. */
  rules: ({ match: string | string[] } & JsonObject)[];
}

interface Rule {
  pattern: RegExp;
  facts: JsonObject;
}

/** The `catalog` section of the config: facts by `provider/model`, where the model may hold `*`. */
export type CatalogOverrides = Record<string, JsonObject>;

const DIRECTORY = new URL('../../config/catalog/', import.meta.url);
/** Callers choose model names, so the memory of them is bounded. */
const MAX_REMEMBERED = 1000;

interface Vendor {
  models: string[];
  ownIds: RegExp;
  fallback?: string;
  rules: Rule[];
}

const files = new Map<string, Vendor>();

function builtIn(type: string): Vendor {
  let loaded = files.get(type);
  if (!loaded) {
    const file = parse(readFileSync(new URL(`${type}.yaml`, DIRECTORY), 'utf8')) as CatalogFile;
    const own = file.rules.map(({ match, ...facts }) => ({ pattern: globs([match].flat()), facts }));
    const included = (file.include ?? []).flatMap((name) => builtIn(name).rules);
    const { models = [], bareIds = [], fallback } = file;
    loaded = { models, ownIds: globs([...models, ...bareIds]), fallback, rules: [...included, ...own] };
    files.set(type, loaded);
  }
  return loaded;
}

/** Objects merge and anything else replaces. `null` takes a fact back, and a token formula is replaced whole. */
export function mergeFacts(base: JsonObject, change: JsonObject): JsonObject {
  const merged = { ...base };
  for (const [key, value] of Object.entries(change)) {
    const old = merged[key];
    if (value === null) delete merged[key];
    else merged[key] = isObject(value) && !('formula' in value) ? mergeFacts(isObject(old) ? old : {}, value) : value;
  }
  return merged;
}

export class Catalog {
  private readonly overrides: Rule[];
  private readonly remembered = new Map<string, ModelProfile>();

  constructor(private readonly configured: CatalogOverrides = {}) {
    this.overrides = Object.entries(configured).map(([id, facts]) => ({ pattern: globs([id]), facts }));
  }

  /** `provider` is the name in the config, and `type` the vendor behind it. Throws a ZodError on a bad override. */
  profile(provider: string, type: string, model: string): ModelProfile {
    const id = `${provider}/${model}`;
    let profile = this.remembered.get(id);
    if (!profile) {
      const overrides = this.overrides.filter((rule) => rule.pattern.test(id));
      // `like` names the model behind an Azure deployment or a Bedrock ARN.
      const named = String(overrides.findLast((rule) => rule.facts.like)?.facts.like ?? model);
      const vendor = builtIn(type);
      const family = vendor.ownIds.test(named) ? named : (vendor.fallback ?? named);
      const rules = [...vendor.rules.filter((rule) => rule.pattern.test(family)), ...overrides];
      const { like: _, ...facts } = rules.reduce<JsonObject>((merged, rule) => mergeFacts(merged, rule.facts), {});
      profile = profileSchema.parse(facts);
      if (this.remembered.size >= MAX_REMEMBERED) this.remembered.clear();
      this.remembered.set(id, profile);
    }
    return profile;
  }

  /** Whether an id with no provider prefix is one of this provider's. */
  owns(provider: string, type: string, model: string): boolean {
    return builtIn(type).ownIds.test(model) || Object.hasOwn(this.configured, `${provider}/${model}`);
  }

  /** The ids that are known by name, without the provider's prefix. */
  models(provider: string, type: string): string[] {
    const added = Object.keys(this.configured)
      .filter((id) => id.startsWith(`${provider}/`) && !id.includes('*'))
      .map((id) => id.slice(provider.length + 1));
    return [...new Set([...builtIn(type).models, ...added])];
  }
}
