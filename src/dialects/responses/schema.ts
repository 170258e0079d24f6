import { z } from 'zod';

const jsonObject = z.record(z.string(), z.unknown());
const named = { name: z.string().min(1), description: z.string().nullish() };

export const functionSchema = z.looseObject({
  type: z.literal('function'),
  ...named,
  parameters: jsonObject.nullish(),
  strict: z.boolean().nullish(),
});

export const customSchema = z.looseObject({
  type: z.literal('custom'),
  ...named,
  format: z.looseObject({ syntax: z.string().optional(), definition: z.string().optional() }).nullish(),
});

export const callableSchema = z.discriminatedUnion('type', [functionSchema, customSchema]);

export const namespaceSchema = z.looseObject({
  type: z.literal('namespace'),
  ...named,
  tools: z.array(callableSchema),
});

const textFormat = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['text', 'json_object']) }),
  z.object({
    type: z.literal('json_schema'),
    name: z.string().default('answer'),
    description: z.string().nullish(),
    schema: jsonObject,
    strict: z.boolean().nullish(),
  }),
]);

/** The top level of a request. `input` holds media, so it is read by hand and no validator sees inside it. */
export const responsesRequestSchema = z.looseObject({
  model: z.string().min(1),
  input: z.union([z.string(), z.array(z.unknown())]).nullish(),
  instructions: z.string().nullish(),
  stream: z.boolean().nullish(),
  stream_options: jsonObject.nullish(),
  store: z.boolean().nullish(),
  include: z.array(z.string()).nullish(),
  metadata: z.record(z.string(), z.string()).nullish(),
  previous_response_id: z.string().nullish(),
  background: z.boolean().nullish(),
  max_output_tokens: z.int().positive().nullish(),
  temperature: z.number().nullish(),
  top_p: z.number().nullish(),
  user: z.string().nullish(),
  tools: z.array(z.looseObject({ type: z.string() })).nullish(),
  tool_choice: z.union([z.enum(['auto', 'none', 'required']), z.looseObject({ type: z.string() })]).nullish(),
  parallel_tool_calls: z.boolean().nullish(),
  text: z.looseObject({ format: textFormat.nullish() }).nullish(),
  reasoning: z.looseObject({ effort: z.string().nullish(), summary: z.string().nullish() }).nullish(),
});

export type ResponsesFields = z.output<typeof responsesRequestSchema>;
