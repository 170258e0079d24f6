import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { z } from 'zod';

const text = z.string().min(1);
const HOST_AND_PORT = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i;

function nodes(defaultPort: number): z.ZodType<{ host: string; port: number }[]> {
  const node = z.string().transform((written, context) => {
    const [, ipv6, host = ipv6, digits = defaultPort] = HOST_AND_PORT.exec(written) ?? [];
    const port = Number(digits);
    if (host && port >= 1 && port <= 65535) return { host, port };
    context.addIssue({ code: 'custom', message: 'write host:port, with no scheme or password' });
    return z.NEVER;
  });
  return z.array(node).min(1);
}

const tlsFiles = z
  .strictObject({
    enabled: z.boolean().default(true),
    serverName: text.optional(),
    caFile: text.optional(),
    certFile: text.optional(),
    keyFile: text.optional(),
  })
  .superRefine((tls, context) => {
    if (!tls.enabled) return;
    const complain = (key: string, message: string): undefined =>
      void context.addIssue({ code: 'custom', path: [key], message });
    const read = <Parsed>(
      key: 'caFile' | 'certFile' | 'keyFile',
      kind: string,
      parse: (pem: string) => Parsed,
    ): Parsed | undefined => {
      const path = tls[key];
      try {
        return path ? parse(readFileSync(path, 'utf8')) : undefined;
      } catch (error) {
        const { syscall, code } = error as NodeJS.ErrnoException;
        return complain(key, syscall ? `the file cannot be read (${code})` : `the file holds no ${kind} in PEM form`);
      }
    };
    read('caFile', 'certificate', (pem) => new X509Certificate(pem));
    const certificate = read('certFile', 'certificate', (pem) => new X509Certificate(pem));
    const key = read('keyFile', 'unencrypted private key', createPrivateKey);
    if (tls.certFile && !tls.keyFile) complain('certFile', 'it needs keyFile beside it');
    if (tls.keyFile && !tls.certFile) complain('keyFile', 'it needs certFile beside it');
    if (certificate && key && !certificate.checkPrivateKey(key)) complain('keyFile', 'it is not the key of certFile');
  });

/** `tls: true` is short for `tls: { enabled: true }`. From a variable, it arrives as text. */
const tls = z.preprocess(
  (value) => ([true, false, 'true', 'false'].includes(value as string) ? { enabled: `${value}` === 'true' } : value),
  tlsFiles,
);

const access = { username: text.optional(), password: text.optional(), tls: tls.optional() };

export const redisSettingsSchema = z
  .strictObject({
    url: z.url({ protocol: /^rediss?$/ }).optional(),
    cluster: z.strictObject({ nodes: nodes(6379) }).optional(),
    sentinel: z.strictObject({ name: text, nodes: nodes(26379), ...access }).optional(),
    ...access,
    db: z.int().min(0).optional(),
    prefix: text.optional(),
  })
  .refine(({ url, cluster, sentinel }) => [url, cluster, sentinel].filter(Boolean).length === 1, {
    message: 'give exactly one of url, cluster and sentinel',
  })
  .refine(({ cluster, db }) => !(cluster && db), { path: ['db'], message: 'a cluster has only database 0' });

export type RedisSettings = z.output<typeof redisSettingsSchema>;
