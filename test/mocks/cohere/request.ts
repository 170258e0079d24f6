import { z } from 'zod';
import { type Media, readMessages } from '../chat/read.js';
import { between, contentOf, imageUrl, record, textPart, toolCall, unchecked } from '../chat/shape.js';
import { describesObject, schemaNodes } from '../json.js';
import { MB, readImage, readUrl, WEB_IMAGES } from '../media.js';
import { parse, rejectIf } from '../rejection.js';
import { hasDuplicates, totalBytes } from '../seen.js';
import type { Answer, Received, Seen } from '../types.js';
import { cohereAnswer } from './reply.js';

const { strictObject: object, literal, string } = z;
const image = object({ type: literal('image_url'), image_url: imageUrl });
const thinking = object({ type: literal('thinking'), thinking: string() });
const document = object({
  type: literal('document'),
  document: object({ data: z.unknown(), id: string().optional() }),
});
const name = string().regex(/^[A-Za-z_]\w*$/, 'tool names can only contain A-Za-z0-9_ and cannot begin with a digit');

const shape = object({
  ...unchecked('citation_options safety_mode logprobs priority'),
  model: string(),
  messages: z
    .array(
      z.discriminatedUnion('role', [
        object({ role: literal('system'), content: contentOf(textPart) }),
        object({ role: literal('user'), content: contentOf(z.discriminatedUnion('type', [textPart, image])) }),
        object({
          role: literal('assistant'),
          content: z.union([string(), z.array(z.discriminatedUnion('type', [textPart, thinking]))]).nullish(),
          tool_calls: z.array(toolCall).optional(),
          ...unchecked('tool_plan citations'),
        }),
        object({
          role: literal('tool'),
          content: contentOf(z.discriminatedUnion('type', [textPart, document])),
          tool_call_id: string(),
        }),
      ]),
    )
    .min(1),
  stream: z.boolean().optional(),
  tools: z
    .array(
      object({
        type: literal('function'),
        function: object({ name, description: string().optional(), parameters: record.optional() }),
      }),
    )
    .optional(),
  strict_tools: z.boolean().optional(),
  tool_choice: z.enum(['REQUIRED', 'NONE']).optional(),
  documents: z.array(z.unknown()).optional(),
  response_format: object({ type: z.enum(['text', 'json_object']), json_schema: record.optional() }).optional(),
  max_tokens: z.int().min(1).optional(),
  stop_sequences: z.array(string()).max(5).optional(),
  temperature: between(0, 1),
  seed: z.int().min(0).optional(),
  frequency_penalty: between(0, 1),
  presence_penalty: between(0, 1),
  k: between(0, 500),
  p: between(0.01, 0.99),
  thinking: object({ type: z.enum(['enabled', 'disabled']), token_budget: z.int().min(1).optional() }).optional(),
});

type Body = z.output<typeof shape>;

const VISION = /^(command-a-plus|command-a-vision|c4ai-aya-vision)/;
const MAX_OUTPUT: Record<string, number> = { 'command-a-plus-05-2026': 64_000, 'command-a-vision-07-2025': 8192 };
const CONTEXT_TOKENS: Record<string, number> = { 'command-a-03-2025': 288_000 };
const UNENFORCED = /^((exclusive)?m(in|ax)(imum|Items|Length)|uniqueItems|allOf|oneOf|not)$/i;

export async function acceptChat({ body: raw, seen }: Received): Promise<Answer> {
  const body = parse(shape, raw, (field) => `unknown field: parameter '${field}' is not a valid field.`, 422);
  seen.model = body.model;
  seen.tools = body.tools?.map((tool) => tool.function.name) ?? [];
  seen.toolChoice = body.tool_choice && (body.tool_choice === 'NONE' ? 'none' : 'required');
  seen.schema = body.response_format?.json_schema;
  seen.jsonMode = body.response_format?.type === 'json_object';
  seen.maxTokens = body.max_tokens;
  seen.thinkingBudget = body.thinking?.token_budget;
  rejectIf(!/^(command|c4ai)-/.test(body.model), `model '${body.model}' not found`, { status: 404 });
  rejectIf(
    (body.max_tokens ?? 0) > (MAX_OUTPUT[body.model] ?? Infinity),
    'too many tokens: max tokens is above the maximum output length of this model',
  );
  rejectIf(
    body.frequency_penalty && body.presence_penalty && body.model !== 'command-a-03-2025',
    'invalid request: cannot specify both frequency_penalty and presence_penalty',
  );
  readMessages(body.messages, readPart, seen);
  for (const message of body.messages) {
    const parts = typeof message.content === 'string' ? [message.content] : (message.content ?? []).map(readPart);
    const calls = message.role === 'assistant' && message.tool_calls?.length;
    rejectIf(
      !calls && parts.every((part) => typeof part === 'string' && !part.trim()),
      'invalid request: all messages must have non-empty content or tool calls',
    );
  }
  const limit = CONTEXT_TOKENS[body.model] ?? Infinity;
  const excess = Math.ceil(seen.text.length / 4) - limit;
  rejectIf(
    excess > 0,
    `too many tokens: size limit exceeded by ${excess} tokens. Try using shorter or fewer inputs. The limit for this model is ${limit} tokens.`,
  );
  checkTools(body, seen);
  await checkImages(seen);
  return cohereAnswer(body.stream === true);
}

function readPart(part: z.output<typeof textPart | typeof image | typeof thinking | typeof document>): string | Media {
  if (part.type === 'image_url') return { kind: 'image', ...readUrl(part.image_url.url) };
  if (part.type === 'document') return JSON.stringify(part.document.data);
  return part.type === 'text' ? part.text : '';
}

function checkTools(body: Body, seen: Seen): void {
  const tools = body.tools?.map((tool) => tool.function) ?? [];
  rejectIf(body.tool_choice === 'REQUIRED' && tools.length === 0, 'invalid request: tool_choice requires tools');
  rejectIf(
    tools.some((tool) => !tool.description && !tool.parameters),
    'invalid request: a tool must have a description or parameters',
  );
  rejectIf(hasDuplicates(seen.toolCalls.map(({ id }) => id)), 'invalid request: tool call ids must be unique');
  const fields = tools
    .flatMap((tool) => schemaNodes(tool.parameters))
    .flatMap((node) => Object.keys(node.properties ?? {}));
  rejectIf(body.strict_tools && fields.length > 200, 'invalid request: strict_tools allows 200 fields at most');
  rejectIf(seen.jsonMode && body.documents?.length, 'invalid request: response_format is not supported with documents');
  const schema = body.response_format?.json_schema;
  rejectIf(schema && schema.type !== 'object', 'invalid request: the top level of json_schema must be an object');
  const enforced = [schema, ...(body.strict_tools ? tools.map((tool) => tool.parameters) : [])];
  for (const node of enforced.flatMap(schemaNodes)) {
    rejectIf(
      describesObject(node) && [node.required ?? []].flat().length === 0,
      'invalid request: each object must have at least one required field',
    );
    const keyword = Object.keys(node).find((key) => UNENFORCED.test(key));
    rejectIf(keyword, `invalid request: ${keyword} is not supported`);
    rejectIf(
      node.format && !/^(date-time|uuid|date|time)$/.test(String(node.format)),
      'invalid request: unknown format',
    );
    rejectIf(/^\^|\$$|\(\?[=!]/.test(String(node.pattern)), 'invalid request: unsupported pattern');
  }
}

async function checkImages(seen: Seen): Promise<void> {
  rejectIf(
    seen.media.length && !VISION.test(seen.model),
    'invalid request: image content is not supported for this model',
  );
  rejectIf(
    seen.media.length > 20 || totalBytes(seen, 'image') > 20 * MB,
    'invalid request: at most 20 images and 20 MB are allowed',
  );
  for (const { bytes } of seen.media) {
    const image = bytes && (await readImage(bytes, WEB_IMAGES));
    rejectIf(image?.mime === 'image/gif' && image.frames > 1, 'invalid request: animated GIFs are not supported');
  }
}
