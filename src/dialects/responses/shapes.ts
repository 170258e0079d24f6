import { z } from 'zod';
import { FileSource, Pages, VideoMetadata } from '../chat/shapes.js';
import { customSchema, functionSchema, namespaceSchema, responsesRequestSchema } from './schema.js';

const id = z.string().optional();
const cacheable = { prompt_cache_breakpoint: z.object({ mode: z.literal('explicit') }).optional() };
const file = {
  file_id: z.string().nullish(),
  detail: z.enum(['auto', 'low', 'medium', 'high', 'original']).optional(),
  video_metadata: VideoMetadata.optional(),
  ...cacheable,
};

export const ResponsePart = z
  .discriminatedUnion('type', [
    z.object({
      type: z.enum(['input_text', 'output_text']),
      text: z.string(),
      annotations: z
        .array(z.looseObject({ type: z.string() }))
        .optional()
        .describe('The sources of a reply.'),
      ...cacheable,
    }),
    z.object({ type: z.literal('refusal'), refusal: z.string() }),
    z.object({ type: z.literal('input_image'), image_url: FileSource.nullish(), ...file }),
    z.object({
      type: z.literal('input_file'),
      file_data: FileSource.optional(),
      file_url: FileSource.optional(),
      filename: z.string().optional(),
      pages: Pages.optional(),
      ...file,
    }),
    z.object({ type: z.literal('input_audio'), input_audio: z.object({ data: FileSource, format: id }) }),
    z.object({ type: z.literal('input_video'), video_url: FileSource.optional(), ...file }),
  ])
  .describe('Any part works in any role. The bytes decide what a file is, so `input_file` takes audio and video too.');
const content = z.union([z.string(), z.array(ResponsePart)]);
const call = { id, call_id: z.string(), name: z.string(), namespace: z.string().optional() };

export const ResponseItem = z.union([
  z.object({
    type: z.literal('message').optional(),
    id,
    role: z.enum(['user', 'assistant', 'system', 'developer']),
    content,
  }),
  z.object({ type: z.literal('function_call'), ...call, arguments: z.string().describe('JSON text.') }),
  z.object({ type: z.literal('custom_tool_call'), ...call, input: z.string() }),
  z.object({ type: z.enum(['function_call_output', 'custom_tool_call_output']), call_id: z.string(), output: content }),
  z.object({
    type: z.literal('reasoning'),
    id,
    summary: z.array(z.object({ type: z.literal('summary_text'), text: z.string() })),
    encrypted_content: z.string().nullish().describe('Signed reasoning. Replay it as it came.'),
  }),
  z.object({ type: z.literal('image_generation_call'), id, result: z.string().nullable() }),
  z.object({ type: z.literal('item_reference'), id: z.string() }),
  z.looseObject({ type: z.string() }).describe("An item of a provider's own tool."),
]);

export const ResponseRequest = responsesRequestSchema
  .extend({
    input: z.union([z.string(), z.array(ResponseItem)]).nullish(),
    tools: z
      .array(
        z.union([
          functionSchema,
          customSchema,
          namespaceSchema,
          z.looseObject({ type: z.string() }).describe('A hosted tool, for a provider that speaks this API.'),
        ]),
      )
      .nullish(),
  })
  .meta({
    description: 'Other fields reach a provider that speaks this API. Otherwise they are dropped with a warning.',
    examples: [{ model: 'preview/anthropic/claude-sonnet-5-5', input: 'Hello' }],
  });

export const ModelResponse = z.looseObject({
  id: z.string(),
  object: z.literal('response'),
  created_at: z.number(),
  model: z.string(),
  status: z.enum(['in_progress', 'completed', 'incomplete', 'failed']),
  incomplete_details: z.object({ reason: z.string() }).nullish(),
  error: z.object({ code: z.string(), message: z.string() }).nullish(),
  output: z.array(ResponseItem),
  usage: z
    .object({
      input_tokens: z.int(),
      input_tokens_details: z.object({ cached_tokens: z.int(), cache_write_tokens: z.int() }),
      output_tokens: z.int(),
      output_tokens_details: z.object({ reasoning_tokens: z.int() }),
      total_tokens: z.int(),
    })
    .nullish(),
});

export const ResponseEvent = z
  .looseObject({
    type: z.string(),
    sequence_number: z.int(),
    response: ModelResponse.optional(),
    output_index: z.int().optional(),
    item: ResponseItem.optional(),
    delta: z.string().optional(),
  })
  .describe(
    'A stream ends in `response.completed` or `response.incomplete` or, if it breaks, in `error` and `response.failed`.',
  );
