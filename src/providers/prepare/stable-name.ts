import { createHash } from 'node:crypto';

/** Letters and digits that depend only on `text`, so that a rewritten id is the same on every turn and replica. */
export function fingerprint(text: string, length: number): string {
  return createHash('sha256').update(text).digest('base64').replace(/[+/=]/g, '').slice(0, length);
}

/** A stand-in for a name that a provider refuses: still readable, and distinct from the stand-in of any other name. */
export function stableName(name: string, maxLength: number): string {
  const readable = name
    .slice(0, maxLength)
    .replace(/[^A-Za-z0-9_]/g, '_')
    .replace(/^(?=\d)/, '_');
  return `${readable.slice(0, maxLength - 7)}_${fingerprint(name, 6)}`;
}
