import { z } from 'zod';

export const PROVIDER_TYPES = [
  'openai',
  'anthropic',
  'gemini',
  'vertex',
  'bedrock',
  'xai',
  'mistral',
  'cohere',
  'azure',
  'openai-compatible',
] as const;

export type ProviderType = (typeof PROVIDER_TYPES)[number];

const text = z.string().min(1);
const baseUrl = z.url({ protocol: /^https?$/ }).transform((url) => url.replace(/\/+$/, ''));

const common = {
  apiKey: text.optional(),
  baseUrl: baseUrl.optional(),
  /** Sent with every call, such as `OpenAI-Organization`. */
  headers: z.record(z.string(), z.string()).optional(),
  /** How long the provider may take over its first event, and over each one after it. Comments and pings do not count. */
  timeoutSeconds: z.number().positive().default(600),
};

const staging = {
  /** Where files are put for the model to read: a bucket's name and an optional path, as in `my-bucket/staged`. */
  stagingBucket: z
    .string()
    .regex(
      /^[a-z0-9][\w.-]*(\/[\w-][\w.-]*)*\/?$/,
      'must be a bucket name with an optional path, as in my-bucket/staged',
    )
    .transform((place) => place.replace(/\/$/, ''))
    .optional(),
  /** Where the bucket is served. Without it, `baseUrl` if that is set, and otherwise the cloud's own address. */
  stagingEndpoint: baseUrl.optional(),
};

export const providerSettingsSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.enum(['openai', 'anthropic', 'xai', 'mistral', 'cohere']), ...common }),
  z.strictObject({ type: z.literal('openai-compatible'), ...common, baseUrl }),
  z.strictObject({
    type: z.literal('azure'),
    ...common,
    /** The resource's endpoint, such as `https://my-resource.openai.azure.com`. */
    baseUrl,
    /** Selects the classic per-deployment paths. Without it, `/openai/v1` is used. */
    apiVersion: text.optional(),
  }),
  z.strictObject({
    type: z.literal('gemini'),
    ...common,
    apiVersion: text.default('v1beta'),
    /** How long an uploaded file may take to become usable. */
    processingTimeoutSeconds: z.number().positive().default(300),
  }),
  z.strictObject({
    type: z.literal('vertex'),
    ...common,
    ...staging,
    /** Without a project, `apiKey` is used in express mode. */
    project: text.optional(),
    location: text.default('global'),
    apiVersion: text.default('v1beta1'),
    /** A fixed OAuth token, or a service account's key file. With neither, Application Default Credentials. */
    accessToken: text.optional(),
    credentialsFile: text.optional(),
  }),
  z.strictObject({
    type: z.literal('bedrock'),
    ...common,
    ...staging,
    region: text.default('us-east-1'),
    /** With neither these nor `apiKey`, the AWS credential chain is used. */
    accessKeyId: text.optional(),
    secretAccessKey: text.optional(),
    sessionToken: text.optional(),
  }),
]);

export type ProviderSettings = z.output<typeof providerSettingsSchema>;

/** The settings of one type of provider. */
export type SettingsOf<Type extends ProviderType, Each = ProviderSettings> = Each extends { type: infer Types }
  ? Type extends Types
    ? Each
    : never
  : never;
