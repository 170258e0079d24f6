import { z } from 'zod';
import { between, record, unchecked } from '../chat/shape.js';
import { isObject } from '../json.js';

const { strictObject: object, string } = z;
const fields = <Shape extends z.ZodRawShape>(shape: Shape) => object(shape).partial();
const resolutions = ['UNSPECIFIED', 'LOW', 'MEDIUM', 'HIGH'].map((level) => `MEDIA_RESOLUTION_${level}`);
const duration = string().regex(/^\d+(\.\d+)?s$/);

/** The OpenAPI subset that `parameters` and `responseSchema` take. */
const schema: z.ZodType = z.lazy(() =>
  fields({
    ...unchecked(
      'format title description nullable required minItems maxItems minProperties maxProperties minLength maxLength minimum maximum pattern example default propertyOrdering',
    ),
    type: string(),
    enum: z.array(string()),
    items: schema,
    anyOf: z.array(schema),
    properties: z.record(string(), schema),
  }),
);

const media = {
  inlineData: object({ mimeType: string(), data: string(), displayName: string().optional() }),
  fileData: object({ mimeType: string().optional(), fileUri: string(), displayName: string().optional() }),
};

const part = fields({
  ...media,
  ...unchecked('audioMetadata documentMetadata spreadsheetMetadata executableCode codeExecutionResult'),
  text: string(),
  thought: z.boolean(),
  thoughtSignature: string(),
  functionCall: object({ id: string().optional(), name: string().min(1), args: record.optional() }),
  functionResponse: object({
    id: string().optional(),
    name: string().min(1),
    response: record,
    parts: z.array(fields(media)).optional(),
  }),
  toolCall: object({ id: string().optional(), toolType: string().min(1), args: record.optional() }),
  toolResponse: object({ id: string().optional(), toolType: string().min(1), response: record.optional() }),
  videoMetadata: fields({
    startOffset: duration,
    endOffset: duration,
    fps: z.number().positive().max(24),
    contentLayers: z.unknown(),
  }),
  mediaProcessing: z.enum(['STATIC', 'AGENTIC']),
  mediaResolution: object({ level: z.enum([...resolutions, 'MEDIA_RESOLUTION_ULTRA_HIGH']) }),
});
const parts = z.array(part).min(1, 'contents.parts must not be empty.');

const declaration = object({
  name: string().regex(/^[A-Za-z_][\w.:-]{0,127}$/, 'Invalid function name.'),
  description: string().optional(),
  parameters: schema.optional(),
  parametersJsonSchema: z.looseObject({ type: z.literal('object') }).optional(),
});

export const generateShape = object({
  ...unchecked('safetySettings serviceTier labels continuationToken modelArmorConfig'),
  contents: z.array(object({ role: z.enum(['user', 'model']).default('user'), parts })).min(1),
  systemInstruction: object({ role: string().optional(), parts }).optional(),
  cachedContent: string().optional(),
  tools: z
    .array(
      fields({
        functionDeclarations: z.array(declaration),
        googleSearch: fields({ excludeDomains: z.array(string()) }),
        ...unchecked('urlContext codeExecution fileSearch'),
      }),
    )
    .optional(),
  toolConfig: fields({
    includeServerSideToolInvocations: z.boolean(),
    functionCallingConfig: fields({
      mode: string()
        .toUpperCase()
        .pipe(z.enum(['AUTO', 'NONE', 'ANY', 'VALIDATED'])),
      allowedFunctionNames: z.array(string()),
    }),
  }).optional(),
  generationConfig: fields({
    ...unchecked('speechConfig responseLogprobs'),
    maxOutputTokens: z.int().min(1),
    temperature: between(0, 2),
    topP: between(0, 1),
    topK: z.number(),
    seed: z.int32(),
    stopSequences: z.array(string()).max(5),
    candidateCount: z.int().min(1),
    presencePenalty: between(-2, 2),
    frequencyPenalty: between(-2, 2),
    logprobs: between(0, 20),
    responseMimeType: z.enum(['text/plain', 'application/json', 'text/x.enum']),
    responseSchema: schema,
    responseJsonSchema: record,
    responseModalities: z.array(z.enum(['TEXT', 'IMAGE', 'AUDIO'])),
    imageConfig: fields({ aspectRatio: string(), imageSize: z.enum(['512', '1K', '2K', '4K']) }),
    mediaResolution: z.enum(resolutions),
    thinkingConfig: fields({ includeThoughts: z.boolean(), thinkingBudget: z.int().min(-1), thinkingLevel: string() }),
  }).default({}),
});

/** The fields whose keys are the caller's own. */
const FREE_FORM = /^(args|response|labels|parameters|\w+Schema)$/;

/** Protobuf's JSON takes a field in snake case too, reads null as absent, and takes one tool in place of a list. */
export function canonical(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(canonical);
  if (!isObject(value)) return value;
  const entries = Object.entries(value).flatMap(([key, inner]) => {
    const name = key.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());
    if (inner === null) return [];
    return [[name, FREE_FORM.test(name) ? inner : canonical(name === 'tools' ? [inner].flat() : inner)]];
  });
  return Object.fromEntries(entries);
}

export type GenerateBody = z.output<typeof generateShape>;
export type Part = z.output<typeof part>;
