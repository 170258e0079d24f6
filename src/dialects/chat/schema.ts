import { z } from 'zod';

const jsonObject = z.record(z.string(), z.unknown());
const count = z.int().positive();

export const functionSchema = z.looseObject({
  name: z.string().min(1),
  description: z.string().nullish(),
  parameters: jsonObject.nullish(),
  strict: z.boolean().nullish(),
});

const responseFormat = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['text', 'json_object']) }),
  z.object({
    type: z.literal('json_schema'),
    json_schema: z.object({
      name: z.string().default('answer'),
      description: z.string().nullish(),
      schema: jsonObject.nullish(),
      strict: z.boolean().nullish(),
    }),
  }),
]);

/** The top level of a request. Messages hold media, so they are read by hand and no validator sees them. */
export const chatRequestSchema = z.looseObject({
  model: z.string().min(1),
  messages: z.array(z.unknown()).min(1),
  stream: z.boolean().nullish(),
  stream_options: z.object({ include_usage: z.boolean().nullish() }).nullish(),
  max_tokens: count.nullish(),
  max_completion_tokens: count.nullish(),
  temperature: z.number().nullish(),
  top_p: z.number().nullish(),
  top_k: z.int().nullish(),
  presence_penalty: z.number().nullish(),
  frequency_penalty: z.number().nullish(),
  seed: z.number().nullish(),
  n: count.nullish(),
  stop: z.union([z.string(), z.array(z.string())]).nullish(),
  user: z.string().nullish(),
  tools: z.array(z.looseObject({ type: z.string().default('function') })).nullish(),
  tool_choice: z.union([z.enum(['auto', 'none', 'required', 'any']), z.looseObject({ type: z.string() })]).nullish(),
  parallel_tool_calls: z.boolean().nullish(),
  functions: z.array(functionSchema).nullish(),
  function_call: z.union([z.enum(['auto', 'none']), z.object({ name: z.string() })]).nullish(),
  response_format: responseFormat.nullish(),
  reasoning_effort: z.string().nullish(),
  reasoning: z
    .object({ effort: z.string().nullish(), max_tokens: count.nullish(), enabled: z.boolean().nullish() })
    .nullish(),
  modalities: z.array(z.enum(['text', 'image', 'audio'])).nullish(),
  audio: z.object({ voice: z.unknown(), format: z.string() }).nullish(),
  image_config: z.object({ aspect_ratio: z.string().optional(), image_size: z.string().optional() }).nullish(),
  cache_control: jsonObject.nullish(),
});

export type ChatFields = z.output<typeof chatRequestSchema>;
