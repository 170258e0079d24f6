import { hash } from 'node:crypto';
import { ZodError } from 'zod';
import { Catalog } from '../catalog/catalog.js';
import type { Modality } from '../catalog/profile.js';
import { type Problem, problemsOf } from '../config/problems.js';
import { PROVIDER_TYPES } from '../config/provider-settings.js';
import type { Config } from '../config/schema.js';
import { GatewayError } from '../core/errors.js';
import { ModelDirectory } from '../gateway/routing/models.js';
import { parseHostRule } from '../media/sources/address-rules.js';
import { MAX_OBJECT_BYTES } from '../storage/objects/write-buffers.js';

/** The mistakes in a config that its schema cannot see. */
export function verifyConfig(config: Config): Problem[] {
  const badHosts = config.media.fetch.allowHosts.flatMap((entry, index): Problem | [] =>
    parseHostRule(entry)
      ? []
      : { path: ['media', 'fetch', 'allowHosts', index], message: 'must be a host, host:port, *.suffix, IP or CIDR' },
  );
  const badFacts = Object.keys(config.catalog).flatMap((id) => verifyFacts(config, id));
  const badModels = badFacts.length > 0 ? badFacts : verifyModelNames(config);
  return [...badHosts, ...verifyKeys(config), ...verifyStorage(config), ...badModels];
}

function verifyStorage({ storage }: Config): Problem[] {
  if (!storage.s3 || storage.maxFileBytes <= MAX_OBJECT_BYTES) return [];
  return [{ path: ['storage', 'maxFileBytes'], message: 'may be 5 TB at most, the largest object that S3 takes' }];
}

/** One secret cannot stand for two callers. Entries may share a name, as they do while a secret is being replaced. */
function verifyKeys({ keys }: Config): Problem[] {
  const seen = new Set<string>();
  const tenants = new Map<string, string>();
  return keys.flatMap(({ name, tenant = name, key = '', sha256 = hash('sha256', key) }, index): Problem | [] => {
    if (!tenants.has(name)) tenants.set(name, tenant);
    if (tenants.get(name) !== tenant) {
      return {
        path: ['keys', index, 'name'],
        message: "another tenant's key has this name, and limits are counted by name",
      };
    }
    const isRepeat = seen.has(sha256.toLowerCase());
    seen.add(sha256.toLowerCase());
    return isRepeat ? { path: ['keys', index], message: 'an earlier entry has the same key' } : [];
  });
}

function verifyModelNames(config: Config): Problem[] {
  const { transcriber, describer } = config.media;
  const named: { path: Problem['path']; name?: string; needs?: Modality }[] = [
    { path: ['media', 'transcriber'], name: transcriber, needs: 'audio' },
    { path: ['media', 'describer'], name: describer, needs: 'image' },
    ...Object.entries(config.models).flatMap(([alias, { targets }]) =>
      targets.map((name, index) => ({ path: ['models', alias, 'targets', index], name })),
    ),
  ];
  const models = new ModelDirectory(config);
  return named.flatMap(({ path, name, needs }): Problem | [] => {
    if (!name) return [];
    try {
      const { profile } = models.target(name);
      return needs && !profile.input.includes(needs) ? { path, message: `this model takes no ${needs}` } : [];
    } catch (error) {
      if (error instanceof GatewayError) return { path, message: error.message };
      throw error;
    }
  });
}

function verifyFacts(config: Config, id: string): Problem[] {
  const [provider = '', ...model] = id.split('/');
  const type = config.providers[provider]?.type ?? PROVIDER_TYPES.find((known) => known === provider);
  if (!type) return [{ path: ['catalog', id], message: `there is no provider named ${provider}` }];
  try {
    new Catalog({ [id]: config.catalog[id] ?? {} }).profile(provider, type, model.join('/'));
    return [];
  } catch (error) {
    if (error instanceof ZodError) return problemsOf(error, ['catalog', id]);
    throw error;
  }
}
