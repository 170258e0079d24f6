import { createCipheriv, randomBytes } from 'node:crypto';
import { type Base64Payload, visitChunks } from '../../core/payload.js';
import { KB } from '../../core/units.js';

/** A smaller file is hashed in less time than it takes to look it up. */
const MIN_BYTES = 64 * KB;
const MAX_REMEMBERED = 10_000;

/**
 * Remembers the SHA-256 of the files that conversations send again on every turn. They are recognised by a GMAC of
 * their base64, which needs no decoding and is several times faster. Its key and its tags never leave the process, so
 * nobody can make two files that share a tag.
 */
export class Digests {
  private readonly key = randomBytes(16);
  private readonly nonce = randomBytes(12);
  /** Oldest first. By tenant too, so that speed does not tell what another has sent. */
  private readonly known = new Map<string, string>();

  /** Has the payload's hash, if it is ever needed, looked up here first. */
  serve(tenant: string, payload: Base64Payload): void {
    if (payload.size < MIN_BYTES) return;
    let tagging: Promise<string> | undefined;
    const tag = (): Promise<string> => {
      tagging ??= this.tagOf(payload);
      return tagging;
    };
    payload.recogniser = { tag, sha256: async (compute) => this.recall(`${await tag()} ${tenant}`, compute) };
  }

  private async recall(id: string, compute: () => Promise<string>): Promise<string> {
    const sha256 = this.known.get(id) ?? (await compute());
    this.known.set(id, sha256);
    if (this.known.size > MAX_REMEMBERED) this.known.delete(this.known.keys().next().value as string);
    return sha256;
  }

  private async tagOf(payload: Base64Payload): Promise<string> {
    const mac = createCipheriv('aes-128-gcm', this.key, this.nonce);
    await visitChunks(payload.base64(), (slice) => mac.setAAD(slice));
    mac.final();
    return `${mac.getAuthTag().toString('hex')}-${payload.size}`;
  }
}
