import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { type ConnectionOptions, checkServerIdentity, createSecureContext } from 'node:tls';
import type { RedisTls } from './redis-target.js';

export type TlsForHost = (host: string) => ConnectionOptions | undefined;

/**
 * Reads the files as they are now, so that a renewed certificate is taken up.
 *
 * Clusters and sentinels mostly announce nodes by IP address, while certificates carry the name that the operator
 * wrote. So a node's certificate may be for its own address, or for one of `configuredHosts`.
 */
export function loadTls(tls: RedisTls | undefined, configuredHosts: string[]): TlsForHost {
  if (!tls || tls.enabled === false) return () => undefined;
  const [ca, cert, key] = [tls.caFile, tls.certFile, tls.keyFile].map((path) => path && readFileSync(path));
  const secureContext = createSecureContext({ ca, cert, key });
  return (host) => {
    const names = tls.serverName ? [tls.serverName] : [host, ...configuredHosts];
    return {
      secureContext,
      // RFC 6066 allows no IP address here.
      servername: names.find((name) => !isIP(name)),
      checkServerIdentity(_host, certificate) {
        const mismatches = names.map((name) => checkServerIdentity(name, certificate));
        return mismatches.every(Boolean) ? mismatches[0] : undefined;
      },
    };
  };
}
