import { z } from 'zod';

const jsonObject = z.record(z.string(), z.unknown());
const outputFormat = z.object({ type: z.literal('json_schema'), schema: jsonObject });
const parallel = { disable_parallel_tool_use: z.boolean().nullish() };

export const toolSchema = z.looseObject({
  name: z.string().min(1),
  description: z.string().nullish(),
  input_schema: jsonObject,
  strict: z.boolean().nullish(),
});

/** The top level of a request. Messages hold media, so they are read by hand and no validator sees them. */
export const messagesRequestSchema = z.looseObject({
  model: z.string().min(1),
  messages: z.array(z.unknown()).min(1),
  system: z.unknown().optional(),
  max_tokens: z.int().nonnegative().nullish(),
  stream: z.boolean().nullish(),
  temperature: z.number().nullish(),
  top_p: z.number().nullish(),
  top_k: z.int().nullish(),
  stop_sequences: z.array(z.string()).nullish(),
  metadata: z.looseObject({ user_id: z.string().nullish() }).nullish(),
  tools: z.array(z.looseObject({ type: z.string().nullish() })).nullish(),
  tool_choice: z
    .discriminatedUnion('type', [
      z.object({ type: z.enum(['auto', 'any', 'none']), ...parallel }),
      z.object({ type: z.literal('tool'), name: z.string(), ...parallel }),
    ])
    .nullish(),
  thinking: z.looseObject({ type: z.string(), budget_tokens: z.int().positive().nullish() }).nullish(),
  output_config: z
    .looseObject({
      effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']).nullish(),
      format: outputFormat.nullish(),
    })
    .nullish(),
  output_format: outputFormat.nullish(),
  cache_control: jsonObject.nullish(),
});

export type MessagesFields = z.output<typeof messagesRequestSchema>;
