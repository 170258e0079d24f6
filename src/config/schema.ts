import { z } from 'zod';
import { EFFORTS } from '../core/conversation.js';
import { isObject } from '../core/json.js';
import { processMemoryBytes } from '../core/process-memory.js';
import { KB, MB } from '../core/units.js';
import { converterSettingsSchema } from './converter-settings.js';
import { headerValueSchema, hostHeadersSchema } from './fetch-settings.js';
import { providerSettingsSchema } from './provider-settings.js';
import { redisSettingsSchema } from './redis-settings.js';

const text = z.string().min(1);
const positive = z.number().positive();

/** A default that is a share of the memory that the process has, in whole megabytes, up to `most`. */
const memoryShare = (share: number, most: number): z.ZodDefault<z.ZodNumber> =>
  positive.default(() => Math.min(most, Math.floor((processMemoryBytes() * share) / MB) * MB));

const server = z.strictObject({
  host: text.default('127.0.0.1'),
  port: z.int().min(0).max(65535).default(4000),
  /** Lets a gateway with no keys listen beyond loopback, for when something in front of it checks callers. */
  allowAnonymous: z.boolean().default(false),
  /** Whether the playground is served at `/`. */
  playground: z.boolean().default(true),
  maxBodyBytes: positive.default(128 * MB),
  /** Over the memory that all requests in flight hold. */
  maxBytesInFlight: memoryShare(1 / 4, 1024 * MB),
  /** How long a request waits for room under `maxBytesInFlight`. */
  queueSeconds: z.number().nonnegative().default(2),
  /** How long a client may send nothing of its request, or read nothing of its reply. */
  clientTimeoutSeconds: positive.default(60),
  /** How long a stream may be silent before it gets a comment. */
  keepAliveSeconds: positive.default(15),
  /** How long requests may go on after SIGTERM. */
  drainSeconds: z.number().nonnegative().default(600),
  /** The origins whose pages may call the gateway; `*` for any. */
  cors: z.strictObject({ origins: z.array(text).default([]) }).prefault({}),
});

/** `type` defaults to the name, so the usual entry is just a key. */
const providers = z.preprocess(
  (section) =>
    isObject(section)
      ? Object.fromEntries(
          Object.entries(section).map(([name, entry]) => [
            name,
            entry === null || isObject(entry) ? { type: name, ...entry } : entry,
          ]),
        )
      : section,
  z.record(z.string().regex(/^(?!preview$)[\w.-]+$/), providerSettingsSchema),
);

const clientKey = z
  .strictObject({
    name: text,
    /** Defaults to the name. Keys of one tenant share files and caches. */
    tenant: text.optional(),
    key: text.optional(),
    sha256: z
      .string()
      .regex(/^[0-9a-f]{64}$/i, 'must be the 64 hex digits of a SHA-256 hash')
      .optional(),
    /** Aliases and `provider/model` ids, which may hold `*`. */
    models: z.array(text).optional(),
    rpm: z.int().positive().optional(),
    tpm: z.int().positive().optional(),
    maxRequestsInFlight: z.int().positive().optional(),
    budget: z
      .strictObject({ usd: z.number().nonnegative(), per: z.enum(['day', 'week', 'month']).default('month') })
      .optional(),
  })
  .refine((entry) => (entry.key === undefined) !== (entry.sha256 === undefined), 'needs either `key` or `sha256`');

const alias = z.strictObject({
  targets: z.array(text).min(1),
  system: text.optional(),
  defaults: z
    .strictObject({
      max_tokens: z.int().positive(),
      max_completion_tokens: z.int().positive(),
      temperature: z.number(),
      top_p: z.number(),
      top_k: z.int(),
      presence_penalty: z.number(),
      frequency_penalty: z.number(),
      seed: z.int(),
      stop: z.union([z.string(), z.array(z.string())]),
      reasoning_effort: z.enum(EFFORTS),
      parallel_tool_calls: z.boolean(),
    })
    .partial()
    .default({}),
});

const routing = z.strictObject({
  /** For each target, after the first try. */
  retries: z.int().nonnegative().default(2),
  backoffSeconds: z.number().nonnegative().default(0.5),
  /** A provider that asks for a longer wait is not retried. */
  maxWaitSeconds: positive.default(10),
  cooldownSeconds: z.number().nonnegative().default(30),
});

const s3Connection = {
  region: text.optional(),
  endpoint: z.url().optional(),
  forcePathStyle: z.boolean().optional(),
  accessKeyId: text.optional(),
  secretAccessKey: text.optional(),
  sessionToken: text.optional(),
};

const fetch = z.strictObject({
  allowHosts: z.array(text).default([]),
  allowBuckets: z.array(text).default([]),
  maxBytes: positive.default(128 * MB),
  /** Over all the URLs of one request. */
  maxTotalBytes: positive.default(256 * MB),
  timeoutSeconds: positive.default(30),
  maxRedirects: z.int().nonnegative().default(5),
  userAgent: headerValueSchema.optional(),
  headers: z.array(hostHeadersSchema).default([]),
  s3: z.strictObject(s3Connection).optional(),
  gcs: z
    .strictObject({ endpoint: z.url().optional(), accessToken: text.optional(), credentialsFile: text.optional() })
    .optional(),
});

const media = z.strictObject({
  convert: z.enum(['auto', 'same-kind', 'off']).default('auto'),
  onError: z.enum(['reject', 'placeholder']).default('reject'),
  upload: z.enum(['auto', 'never']).default('auto'),
  uploadThresholdBytes: z
    .number()
    .nonnegative()
    .default(256 * KB),
  urls: z.enum(['fetch', 'forward']).default('fetch'),
  stripMetadata: z.boolean().default(true),
  /** These two send media to a second model, so neither has a default. */
  transcriber: text.optional(),
  describer: text.optional(),
  ocr: z.enum(['auto', 'off']).default('auto'),
  maskTranscripts: z.boolean().default(false),
  fetch: fetch.prefault({}),
  limits: z
    .strictObject({
      maxPixels: positive.default(268e6),
      maxPages: positive.default(5000),
      maxUnzippedBytes: positive.default(512 * MB),
      maxSeconds: positive.default(12 * 3600),
      maxDepth: positive.default(5),
      maxMembers: positive.default(1000),
      maxUnpackedBytes: positive.default(128 * MB),
    })
    .prefault({}),
  converters: converterSettingsSchema.prefault({}),
  cache: z
    .strictObject({
      memoryBytes: memoryShare(1 / 16, 256 * MB),
      /** Over all tenants' results and downloads in the object store. */
      storedBytes: z
        .number()
        .nonnegative()
        .default(10 * 1024 * MB),
      ttlSeconds: positive.default(7 * 24 * 3600),
    })
    .prefault({}),
});

const storage = z.strictObject({
  dir: text.default('./data'),
  s3: z.strictObject({ bucket: text, prefix: text.optional(), ...s3Connection }).optional(),
  maxFileBytes: positive.default(2048 * MB),
  /** For each tenant, unless it has its own below. */
  quotaBytes: z.number().nonnegative().optional(),
  tenantQuotaBytes: z.record(z.string(), z.number().nonnegative()).default({}),
  /** How long a response can be fetched, or gone on from, on any model. Zero keeps none. */
  responseTtlSeconds: z
    .number()
    .nonnegative()
    .default(24 * 3600),
  sweepSeconds: positive.default(60),
  /** An upload that has not finished after this long is taken for dead. */
  abandonAfterSeconds: positive.default(6 * 3600),
});

export const configSchema = z.strictObject({
  server: server.prefault({}),
  providers: providers.default({}),
  models: z.record(z.string().regex(/^(?!preview\/)\w[\w.:/@+-]*$/), alias).default({}),
  routing: routing.prefault({}),
  catalog: z.record(z.string().regex(/^[^/]+\/./), z.record(z.string(), z.unknown())).default({}),
  keys: z.array(clientKey).default([]),
  storage: storage.prefault({}),
  redis: redisSettingsSchema.optional(),
  media: media.prefault({}),
  metrics: z
    .strictObject({
      enabled: z.boolean().default(true),
      token: text.optional(),
      tenantLabels: z.boolean().default(false),
    })
    .prefault({}),
  log: z.strictObject({ level: z.enum(['info', 'warn', 'error', 'silent']).default('info') }).prefault({}),
});

export type Config = z.output<typeof configSchema>;
export type KeySettings = Config['keys'][number];
export type AliasSettings = z.output<typeof alias>;
