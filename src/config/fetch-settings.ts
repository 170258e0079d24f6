import { z } from 'zod';

/** Those that the download itself depends on. */
const OWN_HEADERS = /^(host|connection|keep-alive|upgrade|expect|content-length|transfer-encoding|range)$/i;

export const headerValueSchema = z.string().regex(/^[\t -~]+$/, 'must be printable ASCII on one line');

const originOf = (host: string): string | undefined => {
  const text = /^https?:\/\//i.test(host) ? host : `https://${host}`;
  const url = URL.canParse(text) && !host.includes('*') ? new URL(text) : undefined;
  return url && url.href === `${url.origin}/` ? url.origin : undefined;
};

export const hostHeadersSchema = z.strictObject({
  /** An origin. It is https unless it says otherwise, so that no caller can have a secret sent in the clear. */
  host: z
    .string()
    .refine(originOf, 'must be one host, such as wiki.example.com or http://wiki.internal:8080')
    .transform((host) => originOf(host) as string),
  /** Required, since whoever is listed can read all that the headers give access to. */
  tenants: z.array(z.string().min(1)).min(1),
  send: z
    .record(
      z
        .string()
        .regex(/^[\w!#$%&'*+.^`|~-]+$/, 'is not a header name')
        .refine((name) => !OWN_HEADERS.test(name), 'is set by the gateway'),
      headerValueSchema,
    )
    .transform((headers) =>
      Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value])),
    ),
});

export type HostHeaders = z.output<typeof hostHeadersSchema>;
