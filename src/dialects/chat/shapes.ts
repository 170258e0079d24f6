import { z } from 'zod';
import { chatRequestSchema, functionSchema } from './schema.js';

const jsonObject = z.record(z.string(), z.unknown());

export const CacheControl = z
  .object({ type: z.literal('ephemeral').optional(), ttl: z.enum(['5m', '1h']).optional() })
  .describe('Marks a prompt-cache breakpoint.');
const cacheable = { cache_control: CacheControl.optional() };

export const FileSource = z
  .string()
  .describe('A data URL, bare base64, a file id, or an `http(s)://`, `s3://`, `gs://` or YouTube URL.');

const offset = z.union([z.number().nonnegative(), z.string()]).describe('Seconds, such as `10` or `"10s"`.');
export const VideoMetadata = z
  .object({ fps: z.number().positive().max(24), start_offset: offset, end_offset: offset })
  .partial()
  .describe('Picks a stretch of a recording, and how many frames a second are taken.');

export const Pages = z.string().describe('The pages, slides or sheets to send, counted from 1, such as `3-7,10`.');

const hints = {
  pages: Pages.optional(),
  filename: z.string().optional(),
  format: z.string().optional().describe('A MIME type, or a short name such as `wav` or `pcm16`. The bytes decide.'),
  detail: z.enum(['auto', 'low', 'medium', 'high', 'original']).optional(),
  video_metadata: VideoMetadata.optional(),
};
export const MediaUrl = z.union([z.object({ url: FileSource, ...hints }), FileSource]);

export const TextPart = z.object({ type: z.enum(['text', 'input_text']), text: z.string(), ...cacheable });
export const ImagePart = z.object({ type: z.enum(['image_url', 'input_image']), image_url: MediaUrl, ...cacheable });
export const FilePart = z.object({
  type: z.enum(['file', 'input_file']),
  file: z.union([z.object({ file_data: FileSource, ...hints }), z.object({ file_id: z.string(), ...hints })]),
  ...cacheable,
});
export const AudioPart = z.object({
  type: z.literal('input_audio'),
  input_audio: z.object({ data: FileSource, ...hints }),
  ...cacheable,
});
export const AudioUrlPart = z.object({ type: z.literal('audio_url'), audio_url: MediaUrl, ...cacheable });
export const VideoPart = z.object({ type: z.enum(['video_url', 'input_video']), video_url: MediaUrl, ...cacheable });
export const DocumentPart = z.object({
  type: z.literal('document_url'),
  document_url: MediaUrl,
  document_name: z.string().optional(),
  ...cacheable,
});

export const ContentPart = z
  .discriminatedUnion('type', [TextPart, ImagePart, FilePart, AudioPart, AudioUrlPart, VideoPart, DocumentPart])
  .describe('Any part works in any role. The bytes decide what a file is, so a PDF in `image_url` is a PDF.');
const content = z.union([z.string(), z.array(ContentPart)]);

const call = z.object({ name: z.string(), arguments: z.string().describe('JSON text.') });
export const ToolCall = z.object({
  id: z.string(),
  type: z.literal('function'),
  function: call,
  extra_content: jsonObject.optional().describe('Signed reasoning. Replay it as it came.'),
});

const urlCitation = z.object({
  url: z.string().describe('A document of the request is named like `document:0#page=3`.'),
  title: z.string(),
  start_index: z.int(),
  end_index: z.int(),
  content: z.string().optional().describe('The words of the source.'),
});

const spoken = {
  refusal: z.string().nullish(),
  annotations: z.array(z.object({ type: z.literal('url_citation'), url_citation: urlCitation })).optional(),
  reasoning_content: z.string().nullish(),
  reasoning_details: z.array(jsonObject).optional().describe('Signed reasoning. Replay it as it came.'),
  tool_calls: z.array(ToolCall).optional(),
  function_call: call.optional(),
  images: z.array(ImagePart).optional().describe('Generated pictures.'),
  audio: z
    .object({ id: z.string(), data: z.string(), transcript: z.string(), expires_at: z.int() })
    .partial()
    .nullish(),
};

export const ChatMessage = z.discriminatedUnion('role', [
  z.object({ role: z.enum(['user', 'system', 'developer']), content, ...cacheable }),
  z.object({ role: z.literal('assistant'), content: content.nullish(), ...spoken, ...cacheable }),
  z.object({
    role: z.literal('tool'),
    tool_call_id: z.string(),
    content,
    is_error: z.boolean().optional(),
    ...cacheable,
  }),
  z.object({ role: z.literal('function'), name: z.string(), content: content.nullable() }),
]);

const example = {
  model: 'preview/anthropic/claude-sonnet-5-5',
  messages: [
    {
      role: 'user',
      content: [
        { type: 'text', text: 'Who leads?' },
        { type: 'file', file: { filename: 'scores.csv', file_data: 'data:text/csv,name%2Cscore%0AAda%2C9' } },
      ],
    },
  ],
};

/** The schema that checks requests, with the shapes of the fields that are read by hand. */
export const ChatRequest = chatRequestSchema
  .extend({
    model: chatRequestSchema.shape.model.describe(
      '`provider/model`, an alias or a bare id. With `preview/` in front, no provider is called.',
    ),
    messages: z.array(ChatMessage).min(1),
    tools: z
      .array(
        z.union([
          z.object({ type: z.literal('function'), function: functionSchema, ...cacheable }),
          z.looseObject({ type: z.string() }).describe("A provider's own kind of tool."),
        ]),
      )
      .nullish(),
  })
  .meta({
    description: 'Other fields reach a provider that speaks this API. Otherwise they are dropped with a warning.',
    examples: [example],
  });

const tokens = z.int().optional();
export const ChatUsage = z.object({
  prompt_tokens: z.int(),
  completion_tokens: z.int(),
  total_tokens: z.int(),
  cost: z.number().nullable().describe('In US dollars. Null when a price is not known.'),
  prompt_tokens_details: z.object({ cached_tokens: z.int(), cache_write_tokens: tokens, audio_tokens: tokens }),
  completion_tokens_details: z.object({ reasoning_tokens: z.int(), audio_tokens: tokens, image_tokens: tokens }),
});

const head = { id: z.string(), created: z.int(), model: z.string() };
const finishReason = z.enum(['stop', 'length', 'tool_calls', 'content_filter', 'function_call']);
const message = z.object({ role: z.literal('assistant'), content: z.string().nullable(), ...spoken });

export const ChatCompletion = z.object({
  ...head,
  object: z.literal('chat.completion'),
  choices: z.array(z.object({ index: z.int(), message, logprobs: jsonObject.nullish(), finish_reason: finishReason })),
  usage: ChatUsage,
});

const callDelta = ToolCall.extend({ function: call.partial() }).partial().extend({ index: z.int() });
const delta = message.extend({ tool_calls: z.array(callDelta), function_call: call.partial() }).partial();

export const ChatCompletionChunk = z
  .object({
    ...head,
    object: z.literal('chat.completion.chunk'),
    choices: z.array(z.object({ index: z.int(), delta, finish_reason: finishReason.nullable() })),
    usage: ChatUsage.nullish(),
  })
  .describe('The data of one event. A stream ends in `data: [DONE]` or, if it breaks, in an error.');
