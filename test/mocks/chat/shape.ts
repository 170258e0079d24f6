import { z } from 'zod';

const { strictObject: object, literal, string } = z;
export const record = z.record(string(), z.unknown());
export const functionName = string().regex(/^[\w-]{1,64}$/);
export const textPart = object({ type: literal('text'), text: string() });
export const imageUrl = object({ url: string(), detail: z.enum(['auto', 'low', 'high']).nullish() });
export const toolCall = object({
  id: string().min(1),
  type: literal('function'),
  function: object({ name: string().min(1), arguments: string() }),
});
export const functionFields = {
  name: functionName,
  description: string().nullish(),
  parameters: record.nullish(),
  strict: z.boolean().nullish(),
};
export const schemaFields = {
  name: functionName,
  description: string().nullish(),
  schema: record,
  strict: z.boolean().nullish(),
};
export const namedTool = object({ type: literal('function'), function: object({ name: string() }) });
export const between = (min: number, max: number) => z.number().min(min).max(max).nullish();
export const contentOf = <Part extends z.ZodType>(part: Part) => z.union([string(), z.array(part).min(1)]);

/** Fields that are allowed, and whose values no mock looks at. */
export function unchecked(names: string): Record<never, never> {
  return Object.fromEntries(names.split(' ').map((name) => [name, z.unknown().optional()]));
}

/** The top-level fields on which every Chat Completions server agrees. */
export const commonFields = {
  model: string(),
  stream: z.boolean().nullish(),
  max_tokens: z.int().min(1).nullish(),
  top_p: between(0, 1),
  presence_penalty: between(-2, 2),
  frequency_penalty: between(-2, 2),
  n: z.int().min(1).nullish(),
  tools: z
    .array(object({ type: literal('function'), function: object(functionFields) }))
    .min(1)
    .max(128)
    .nullish(),
  parallel_tool_calls: z.boolean().optional(),
  response_format: z
    .discriminatedUnion('type', [
      object({ type: z.enum(['text', 'json_object']) }),
      object({ type: literal('json_schema'), json_schema: object(schemaFields) }),
    ])
    .nullish(),
};

const breakpoint = { prompt_cache_breakpoint: z.unknown().optional() };
const text = textPart.extend(breakpoint);
export const chatPart = z.discriminatedUnion('type', [
  text,
  object({ type: literal('refusal'), refusal: string() }),
  object({
    type: literal('image_url'),
    image_url: imageUrl.extend({ detail: z.enum(['auto', 'low', 'high', 'original']).optional() }),
    ...breakpoint,
  }),
  object({ type: literal('input_audio'), input_audio: object({ data: string(), format: string() }), ...breakpoint }),
  object({
    type: literal('file'),
    file: object({ file_data: string(), file_id: string(), filename: string() }).partial(),
    ...breakpoint,
  }),
  object({ type: literal('video_url'), video_url: object({ url: string() }) }),
  object({ type: literal('audio_url'), audio_url: object({ url: string() }) }),
]);
const name = string().optional();

/** OpenAI's body, with the two parts that vLLM adds. */
export const chatShape = object({
  ...commonFields,
  ...unchecked(
    'logit_bias verbosity prediction store service_tier prompt_cache_key prompt_cache_options prompt_cache_retention safety_identifier moderation web_search_options functions function_call',
  ),
  messages: z
    .array(
      z.discriminatedUnion('role', [
        z.object({ role: z.enum(['system', 'developer', 'user']), content: contentOf(chatPart), name }),
        z.object({
          role: literal('assistant'),
          content: contentOf(chatPart).nullish(),
          tool_calls: z.array(toolCall).min(1).nullish(),
          name,
        }),
        z.object({ role: literal('tool'), content: contentOf(chatPart), tool_call_id: string() }),
      ]),
    )
    .min(1),
  max_completion_tokens: z.int().min(1).nullish(),
  temperature: between(0, 2),
  stop: z.union([string(), z.array(string()).max(4)]).nullish(),
  seed: z.int().nullish(),
  user: string().optional(),
  metadata: z
    .record(string().max(64), string().max(512))
    .refine((pairs) => Object.keys(pairs).length <= 16)
    .nullish(),
  logprobs: z.boolean().nullish(),
  top_logprobs: between(0, 20),
  tool_choice: z.union([z.enum(['auto', 'none', 'required']), namedTool]).nullish(),
  reasoning_effort: z.enum(['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max']).nullish(),
  modalities: z.array(z.enum(['text', 'audio'])).nullish(),
  audio: object({ voice: z.unknown(), format: string() }).nullish(),
  stream_options: object({ include_usage: z.boolean(), include_obfuscation: z.boolean() }).partial().nullish(),
});

export type ChatBody = z.output<typeof chatShape>;
export type ChatPart = z.output<typeof chatPart>;
