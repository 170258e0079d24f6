import { z } from 'zod';
import { messagesRequestSchema, toolSchema } from './schema.js';

export const AnthropicError = z.object({
  type: z.literal('error'),
  error: z.object({
    type: z.string(),
    message: z.string().describe('The cause, the figures and the way out.'),
    code: z.string(),
    param: z.string().nullable().describe('The place at fault, such as `messages[2].content[1]`.'),
  }),
  request_id: z.string(),
});

const jsonObject = z.record(z.string(), z.unknown());
const cacheable = { cache_control: jsonObject.nullish() };
const text = z.object({ type: z.literal('text'), text: z.string(), citations: z.array(jsonObject).nullish() });
const fileSources = [
  z.object({ type: z.literal('base64'), media_type: z.string().optional(), data: z.string() }),
  z.object({ type: z.literal('url'), url: z.string() }),
  z.object({ type: z.literal('file'), file_id: z.string() }),
] as const;
const image = z.object({ type: z.literal('image'), source: z.union(fileSources) });
const textOrImages = z.union([z.string(), z.array(z.union([text, image]))]);
const other = z.looseObject({ type: z.string() }).describe("Another of Anthropic's kinds.");

export const AnthropicBlock = z
  .union([
    text.extend(cacheable),
    image.extend(cacheable),
    z.object({
      type: z.literal('document'),
      source: z.union([
        ...fileSources,
        z.object({ type: z.literal('text'), media_type: z.literal('text/plain'), data: z.string() }),
        z.object({ type: z.literal('content'), content: textOrImages }),
      ]),
      title: z.string().nullish(),
      context: z.string().nullish(),
      citations: jsonObject.nullish(),
      ...cacheable,
    }),
    z.object({ type: z.literal('tool_use'), id: z.string(), name: z.string(), input: jsonObject, ...cacheable }),
    z.object({
      type: z.literal('tool_result'),
      tool_use_id: z.string(),
      content: z.union([z.string(), z.array(z.union([text, image, other]))]).optional(),
      is_error: z.boolean().optional(),
      ...cacheable,
    }),
    z.object({ type: z.literal('thinking'), thinking: z.string(), signature: z.string() }),
    z.object({ type: z.literal('redacted_thinking'), data: z.string() }),
    other,
  ])
  .describe('The bytes decide what a file is, so `image` and `document` also carry audio, video and Office files.');
const content = z.union([z.string(), z.array(AnthropicBlock)]);

export const AnthropicRequest = messagesRequestSchema
  .extend({
    messages: z.array(z.object({ role: z.enum(['user', 'assistant', 'system']), content })).min(1),
    system: content.optional(),
    tools: z.array(z.union([toolSchema, other])).nullish(),
  })
  .meta({
    description: 'Other fields reach Anthropic. For any other provider they are dropped with a warning.',
    examples: [
      { model: 'preview/gemini/gemini-3.8-flash', max_tokens: 1024, messages: [{ role: 'user', content: 'Hello.' }] },
    ],
  });

export const AnthropicMessage = z.object({
  id: z.string(),
  type: z.literal('message'),
  role: z.literal('assistant'),
  model: z.string(),
  content: z.array(AnthropicBlock),
  stop_reason: z.string().nullable(),
  stop_sequence: z.string().nullable(),
  stop_details: jsonObject.nullish(),
  usage: z.object({
    input_tokens: z.int().describe('Without the tokens read from or written to the cache.'),
    cache_creation_input_tokens: z.int().nullish(),
    cache_read_input_tokens: z.int().nullish(),
    output_tokens: z.int(),
    output_tokens_details: z.object({ thinking_tokens: z.int() }).nullish(),
  }),
});

export const AnthropicEvent = z
  .looseObject({
    type: z.string(),
    message: AnthropicMessage.optional(),
    index: z.int().optional(),
    content_block: AnthropicBlock.optional(),
    delta: jsonObject.optional(),
    usage: jsonObject.optional(),
  })
  .describe('The data of one event. A stream ends in `message_stop` or, if it breaks, in `error`.');

export const AnthropicTokenCount = z.object({ input_tokens: z.int() });
