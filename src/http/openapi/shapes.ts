// Each export is a named schema in the spec. They describe and never validate, so only the spec's builder loads them.
import { z } from 'zod';
import { ResponseItem } from '../../dialects/responses/shapes.js';

export * from '../../dialects/chat/shapes.js';
export * from '../../dialects/files/shapes.js';
export * from '../../dialects/messages/shapes.js';
export * from '../../dialects/responses/shapes.js';
export * from '../../dialects/transcription/shapes.js';
export {
  anthropicModelsQuerySchema as AnthropicModelsQuery,
  inputItemsQuerySchema as InputItemsQuery,
} from '../list-queries.js';
export { previewsQuerySchema as PreviewsQuery } from '../previews-query.js';

export const OpenAiError = z.object({
  error: z.object({
    message: z.string().describe('The cause, the figures and the way out.'),
    type: z.string(),
    param: z.string().nullable().describe('The place at fault, such as `messages[2].content[1]`.'),
    code: z.string(),
  }),
});

export const Model = z.object({
  id: z.string(),
  object: z.literal('model'),
  created: z.int(),
  owned_by: z.string(),
  context_length: z.int().optional(),
  architecture: z.object({
    input_modalities: z.array(z.string()).describe('What the model takes without conversion.'),
    output_modalities: z.array(z.string()),
    features: z.array(z.enum(['vision', 'audio_input', 'video_input', 'pdf'])),
  }),
});

export const ModelList = z.object({ object: z.literal('list'), data: z.array(Model) });

export const AnthropicModel = z.looseObject({
  type: z.literal('model'),
  id: z.string(),
  display_name: z.string(),
  created_at: z.string(),
  max_input_tokens: z.int(),
  max_tokens: z.int().nullable(),
});

const page = { has_more: z.boolean(), first_id: z.string().nullable(), last_id: z.string().nullable() };
export const AnthropicModelList = z.object({ data: z.array(AnthropicModel), ...page });

export const InputItemList = z.object({ object: z.literal('list'), data: z.array(ResponseItem), ...page });

export const DeletedResponse = z.object({ id: z.string(), object: z.literal('response'), deleted: z.literal(true) });

export const ResponseTokenCount = z.object({ object: z.literal('response.input_tokens'), input_tokens: z.int() });

export const Preview = z
  .object({ images: z.array(z.string()), text: z.string(), audio: z.string(), truncated: z.boolean() })
  .partial()
  .describe('With `previews=true`: the file in a form that a browser shows. Pictures and sound are data URLs.');

const size = z.int().optional();
const preview = Preview.optional();
const FileReport = z.object({
  param: z.string(),
  detected: z.looseObject({ mime: z.string(), bytes: size, sha256: z.string().optional() }),
  steps: z.array(z.object({ action: z.string(), reason: z.string() })),
  delivery: z.enum(['inline', 'url', 'bucket', 'youtube', 'upload', 'text', 'placeholder']),
  outputs: z.array(z.object({ mime: z.string(), bytes: size, width: size, height: size, preview })),
  preview,
  tokens: z.number(),
  cache: z.enum(['hit', 'miss']).optional(),
});
export const PartReport = FileReport.extend({
  members: z
    .array(FileReport.extend({ path: z.string() }))
    .optional()
    .describe("The files inside it, at any depth. Their steps, outputs and tokens are counted in the part's own too."),
}).describe('What became of one file.');

export const Explanation = z.object({
  model: z.string(),
  provider: z.string(),
  parts: z.array(PartReport),
  warnings: z.array(z.object({ param: z.string(), action: z.enum(['dropped', 'changed']), reason: z.string() })),
  estimated_input_tokens: z.number(),
  estimated_cost_usd: z.number().nullable().describe('Of the input alone. Null when the price is not known.'),
  request: z.object({ url: z.string(), body: z.unknown() }).describe("The provider's request, with media shortened."),
});

export const Health = z.object({ status: z.literal('ok') });

export const Readiness = z
  .object({
    status: z.enum(['ready', 'draining']),
    storage: z.enum(['up', 'down', 'unknown']),
    redis: z.enum(['up', 'down', 'unknown', 'unused']),
  })
  .describe('Storage and Redis are shared, so an outage there is reported but takes no replica out of service.');
