import { ZodError } from 'zod';
import { Catalog } from '../catalog/catalog.js';
import { type Problem, problemsOf } from '../config/problems.js';
import { PROVIDER_TYPES } from '../config/provider-settings.js';
import type { Config } from '../config/schema.js';
import { parseHostRule } from '../media/resolve/address-rules.js';

/** The mistakes in a config that its schema cannot see. */
export function verifyConfig(config: Config): Problem[] {
  const badHosts = config.media.fetch.allowHosts.flatMap((entry, index): Problem | [] =>
    parseHostRule(entry)
      ? []
      : { path: ['media', 'fetch', 'allowHosts', index], message: 'must be a host, host:port, *.suffix, IP or CIDR' },
  );
  return [...Object.keys(config.catalog).flatMap((id) => verifyFacts(config, id)), ...badHosts];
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
