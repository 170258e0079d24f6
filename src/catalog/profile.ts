import { z } from 'zod';
import { EFFORTS } from '../core/conversation.js';
import { mimeOfExtension } from '../core/mime.js';
import { priceSchema } from './price-schema.js';

/** A limit that is not stated is infinite. */
const limit = z.number().nonnegative().default(Number.POSITIVE_INFINITY);
const flag = (fallback: boolean): z.ZodDefault<z.ZodBoolean> => z.boolean().default(fallback);
const kinds = z.array(z.enum(['image', 'audio', 'video', 'document'])).default([]);
/** Written as extensions (`[jpg, png]`) or MIME types; read as canonical MIME types. */
const types = z.array(z.string().transform((name) => mimeOfExtension(name) ?? name)).default([]);

/** The limits that every kind of media has. All sizes are raw bytes, not base64, unless the name says otherwise. */
const fileLimits = {
  types,
  maxBytes: limit,
  /** Over the whole request. */
  maxCount: limit,
  maxTotalBytes: limit,
};

const imageTokens = z.discriminatedUnion('formula', [
  /** Shrunk to `maxSide` and `maxPatches`, then counted in squares of `patch` pixels. */
  z.strictObject({
    formula: z.literal('patches'),
    patch: z.number(),
    maxSide: limit,
    maxPatches: limit,
    multiplier: z.number().default(1),
    /** Whether it is shrunk by area and then to a whole number of patches, and not to the largest size that fits. */
    snaps: flag(false),
  }),
  /** Shrunk to `maxSide` and `maxShortSide`, then `base` plus `perTile` for each 512 px tile. */
  z.strictObject({
    formula: z.literal('tiles'),
    maxSide: z.number(),
    maxShortSide: z.number(),
    base: z.number(),
    perTile: z.number(),
  }),
  /** The same cost at any size. `maxSide` is the size past which the model gains nothing. */
  z.strictObject({ formula: z.literal('flat'), tokens: z.number(), maxSide: z.number().default(3072) }),
]);

const byDetail = <T extends z.ZodType>(value: T) =>
  z.partialRecord(z.enum(['low', 'medium', 'high', 'original']), value).default({});

const image = z.strictObject({
  ...fileLimits,
  maxSide: limit,
  maxPixels: limit,
  minSide: z.number().default(1),
  minPixels: z.number().default(1),
  /** Whether transparent parts are shown on a backdrop, rather than as whatever colour is stored under them. */
  transparency: flag(true),
  /** Whether a file with several frames is accepted. Models read only the first. */
  animated: flag(false),
  /** With more than `count` images in the request, every one must fit `maxSide`. */
  many: z.strictObject({ count: z.number(), maxSide: z.number(), countsDocuments: flag(false) }).optional(),
  /** Whether documents use up `maxCount` as well. */
  countsDocuments: flag(false),
  /** The values of `detail` that the provider takes. Another is changed to the nearest. */
  details: z.array(z.enum(['low', 'medium', 'high', 'original'])).default([]),
  tokens: imageTokens.prefault({ formula: 'patches', patch: 28, maxSide: 2048 }),
  tokensByDetail: byDetail(imageTokens),
});

const document = z.strictObject({
  ...fileLimits,
  /** Takes the place of `maxBytes` for the types named. */
  maxBytesByType: z
    .record(
      z.string().transform((name) => mimeOfExtension(name) ?? name),
      z.number(),
    )
    .default({}),
  /** PDF pages over the whole request. */
  maxPages: limit,
  /** Whether a PDF with only an owner password is accepted. */
  encrypted: flag(false),
  /** PDF image filters that the model cannot read, such as `JBIG2Decode`. */
  refusedFilters: z.array(z.string()).default([]),
  /** Whether the model sees the pages of a PDF only when citations are on, as Claude does on Bedrock. */
  visionNeedsCitations: flag(false),
  tokensPerPage: z.number().default(1500),
});

const timed = { ...fileLimits, maxSeconds: limit };
const audio = z.strictObject({ ...timed, tokensPerSecond: z.number().default(25) });
const video = z.strictObject({
  ...timed,
  /** Whether the model hears the soundtrack. */
  sound: flag(false),
  /** Whether the provider applies `fps` and offsets itself. */
  clips: flag(false),
  tokensPerSecond: z.number().default(300),
});

/** One way to hand a file over by reference: the kinds it works for, and the size cap that then applies. */
const reference = z.strictObject({
  kinds,
  maxBytes: limit,
  maxBytesByKind: z.record(z.string(), z.number()).default({}),
});

const delivery = z.strictObject({
  /** The whole JSON body as sent, base64 included. */
  maxRequestBytes: limit,
  /** URLs that the provider fetches itself, used under `media.urls: forward`. */
  url: z.strictObject({ kinds, httpsOnly: flag(false), needsType: flag(false) }).prefault({}),
  /** Objects that the model reads from a bucket. */
  bucket: reference.extend({ scheme: z.enum(['s3', 'gs']) }).optional(),
  /** The provider's Files API. */
  upload: reference.optional(),
  /** How many YouTube videos a request may hold. */
  youtube: z.number().default(0),
});

/** `false` where the parameter is refused or ignored; otherwise its range. */
const range = z.union([z.literal(false), z.tuple([z.number(), z.number()])]).default(false);
const samplingName = z.enum(['temperature', 'topP', 'topK', 'presencePenalty', 'frequencyPenalty', 'seed']);

const parameters = z.strictObject({
  temperature: range,
  topP: range,
  topK: range,
  presencePenalty: range,
  frequencyPenalty: range,
  seed: range,
  /** Pairs that cannot be sent together. The first is kept. */
  exclusive: z.array(z.tuple([samplingName, samplingName])).default([]),
  /** Refused while the model is reasoning. */
  notWhileReasoning: z.array(samplingName).default([]),
  maxStopSequences: limit,
  blankStopSequences: flag(true),
  user: flag(false),
  /** A longer `user` is hashed. */
  maxUserLength: limit,
  /** Whether it streams: always, never, or only in a request with no tools. If not, a plain call is made behind the stream. */
  streams: z.enum(['always', 'never', 'without-tools']).default('always'),
  /** Optional fields that are taken out of the provider's body, by their paths there: `{ reasoning.summary: true }`. */
  refusedFields: z.record(z.string(), z.boolean()).default({}),
  /** Sent when the caller sets no output limit and the provider needs one. */
  defaultMaxTokens: z.number().optional(),
  /** How many `cache_control` marks are kept; with 0 the provider caches by itself or not at all. */
  cacheMarks: z.number().default(0),
});

const reasoning = z.strictObject({
  /** The levels that the model takes, with `none` if reasoning can be switched off. Empty if it has no control. */
  efforts: z.array(z.enum(EFFORTS)).default([]),
  /** Whether the model reasons when the request does not say. */
  byDefault: flag(false),
  /** How the level is spelled. Each provider's encoder knows its own styles. */
  style: z.string().default('effort'),
});

const tools = z.strictObject({
  supported: flag(true),
  maxCount: limit,
  /** Whether a call can be forced: always, never, or only with reasoning off. */
  forced: z.enum(['always', 'never', 'without-reasoning']).default('always'),
  /** Whether one tool can be forced by name. If not, it is the only one offered. */
  named: flag(true),
  /** Whether `parallel_tool_calls: false` can be expressed. */
  serial: flag(false),
  /** `plain` is `[A-Za-z0-9_-]`; `nine` is exactly nine letters or digits. */
  ids: z.enum(['any', 'plain', 'nine']).default('plain'),
  maxIdLength: z.number().default(64),
  /** `plain` is `[A-Za-z0-9_-]`; `letter-first` also bars a leading digit or hyphen; `identifier` bars any hyphen. */
  names: z.enum(['plain', 'letter-first', 'identifier']).default('plain'),
  maxNameLength: z.number().default(64),
  /** Whether the properties of a tool's schema must be named with up to 64 of `[A-Za-z0-9_.-]`. */
  plainProperties: flag(false),
  /** The kinds of media that may stay inside a tool result. Others move to a user turn after the results. */
  resultMedia: kinds,
  /** Whether that holds for a result that is an error too. */
  errorResultMedia: flag(true),
  /** Whether `strict` may be sent. */
  strict: flag(true),
  /** Whether the provider can search the web for it. */
  webSearch: flag(false),
});

const turns = z.strictObject({
  /** Whether the conversation may end on an assistant turn. */
  prefill: z.enum(['always', 'never', 'without-reasoning']).default('always'),
  /** Whether it must start with a user turn. */
  userFirst: flag(true),
  /** Where a system message may stand after the start. Anywhere else it is sent as a user turn. */
  lateSystem: z.enum(['anywhere', 'after-user', 'never']).default('never'),
  /** Whether a user turn may come straight after tool results. If not, a short assistant turn goes between. */
  userAfterTool: flag(true),
  /** Whether empty text is accepted. If not it is left out, and a turn with nothing else gets a stand-in. */
  blankText: flag(false),
  /** Whether images may stay in an assistant turn. If not they move to the next user turn. */
  assistantImages: flag(false),
});

/** `native` is the provider's own feature, `tool` a forced call whose arguments are the answer, `prompt` a request. */
const formats = z.strictObject({
  schema: z.enum(['native', 'tool', 'prompt']).default('native'),
  json: z.enum(['native', 'prompt']).default('native'),
  /** Whether the native feature works in a request that has tools. */
  withTools: flag(true),
});

/** For a model whose task is transcription. The types and sizes that it takes are under `audio`. */
const transcription = z.strictObject({
  /** Whether it says when each segment is spoken. */
  timestamps: flag(false),
  /** Whether its segments come only as speakers' turns. */
  diarizes: flag(false),
  /** The options that it does not take. */
  refuses: z.array(z.enum(['language', 'prompt', 'temperature'])).default([]),
  /** An ISO 639-1 code, sent when the request names no language. */
  defaultLanguage: z.string().optional(),
  /** US dollars for an hour of audio. */
  pricePerHour: z.number().nonnegative().optional(),
});

/** Everything that differs between models. */
export const profileSchema = z.strictObject({
  task: z.enum(['chat', 'transcription']).default('chat'),
  /** Switches whole kinds on. Office formats need no entry here: they follow `document.types`. */
  input: z.array(z.enum(['text', 'image', 'audio', 'video', 'pdf'])).default(['text']),
  output: z.array(z.enum(['text', 'image', 'audio'])).default(['text']),
  contextTokens: z.number().positive().default(128_000),
  maxOutputTokens: limit,
  image: image.prefault({}),
  document: document.prefault({}),
  audio: audio.prefault({}),
  video: video.prefault({}),
  delivery: delivery.prefault({}),
  parameters: parameters.prefault({}),
  reasoning: reasoning.prefault({}),
  tools: tools.prefault({}),
  turns: turns.prefault({}),
  formats: formats.prefault({}),
  transcription: transcription.prefault({}),
  /** Switches that only one provider's encoder reads. Each is explained in that provider's catalog file. */
  traits: z.record(z.string(), z.boolean()).default({}),
  price: priceSchema.optional(),
});

export type ModelProfile = z.output<typeof profileSchema>;
export type Modality = ModelProfile['input'][number];
export type ImageTokenRule = z.output<typeof imageTokens>;
