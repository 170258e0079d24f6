import { hash, timingSafeEqual } from 'node:crypto';
import type { KeySettings } from '../config/schema.js';
import { GatewayError } from '../core/errors.js';

/** Who is calling. */
export interface Caller {
  /** The key's name, absent on a gateway without keys. */
  keyName?: string;
  tenant: string;
}

const ANONYMOUS: Caller = { tenant: 'default' };

export function digestOf(settings: Pick<KeySettings, 'key' | 'sha256'>): Buffer {
  return settings.sha256 ? Buffer.from(settings.sha256, 'hex') : hash('sha256', settings.key ?? '', 'buffer');
}

export class Keyring {
  /** Found by the start of the hash, whose timing says nothing about any key. */
  private readonly entries = new Map<number, { digest: Buffer; caller: Caller }[]>();

  constructor(keys: readonly KeySettings[]) {
    for (const settings of keys) {
      const digest = digestOf(settings);
      const caller = { keyName: settings.name, tenant: settings.tenant ?? settings.name };
      this.entries.set(digest.readUInt32BE(0), [
        ...(this.entries.get(digest.readUInt32BE(0)) ?? []),
        { digest, caller },
      ]);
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
    const digest = digestOf({ key });
    const found = this.entries.get(digest.readUInt32BE(0))?.find((entry) => timingSafeEqual(entry.digest, digest));
    if (!found) throw new GatewayError('invalid_api_key', "The key is not one of this gateway's client keys.");
    return found.caller;
  }
}
