import { hash } from 'node:crypto';
import type { KeySettings } from '../config/schema.js';
import { GatewayError } from '../core/errors.js';
import { globs } from '../core/globs.js';

/** Who is calling, and within what limits. */
export interface Caller extends Pick<KeySettings, 'rpm' | 'tpm' | 'maxRequestsInFlight' | 'budget'> {
  /** The key's name, absent on a gateway without keys. Limits are counted by it, so they outlast a new secret. */
  keyName?: string;
  tenant: string;
  /** Matches the models that it may use. All, when absent. */
  models?: RegExp;
}

const ANONYMOUS: Caller = { tenant: 'default' };

/** Takes as long wherever two digests differ. `timingSafeEqual` wants buffers, which cost more to make than the hash. */
function isSameDigest(first: string, second: string): boolean {
  let difference = 0;
  for (let at = 0; at < first.length; at++) difference |= first.charCodeAt(at) ^ second.charCodeAt(at);
  return difference === 0;
}

const startOf = (digest: string): number => Number.parseInt(digest.slice(0, 7), 16);

export class Keyring {
  /** Found by the start of the hash, whose timing says nothing about any key. */
  private readonly entries = new Map<number, { digest: string; caller: Caller }[]>();

  constructor(keys: readonly KeySettings[]) {
    for (const settings of keys) {
      const { name, tenant = name, models, rpm, tpm, maxRequestsInFlight, budget } = settings;
      const caller = { keyName: name, tenant, models: models && globs(models), rpm, tpm, maxRequestsInFlight, budget };
      const digest = settings.sha256?.toLowerCase() ?? hash('sha256', settings.key ?? '');
      const start = startOf(digest);
      this.entries.set(start, [...(this.entries.get(start) ?? []), { digest, caller }]);
    }
  }

  get isOpen(): boolean {
    return this.entries.size === 0;
  }

  identify(key: string | undefined): Caller {
    if (this.isOpen) return ANONYMOUS;
    if (!key) {
      throw new GatewayError(
        'invalid_api_key',
        'No key was given. Send yours as "Authorization: Bearer" or "x-api-key".',
      );
    }
    const digest = hash('sha256', key);
    const found = this.entries.get(startOf(digest))?.find((entry) => isSameDigest(entry.digest, digest));
    if (!found) throw new GatewayError('invalid_api_key', "The key is not one of this gateway's client keys.");
    return found.caller;
  }
}
