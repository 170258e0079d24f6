import { createHash } from 'node:crypto';

/** A key segment for a tenant of any name. Lower-case hex keeps `Acme` and `acme` apart on any file system. */
export function tenantFolder(tenant: string): string {
  return createHash('sha256').update(tenant).digest('hex').slice(0, 32);
}
