import { z } from 'zod';
import { unchecked } from '../chat/shape.js';
import { thinkingShape } from '../claude/rules.js';
import { WEB_IMAGES } from '../media.js';

const { strictObject: object, literal, string } = z;
const record = z.record(string(), z.unknown());
const cached = {
  cache_control: object({ type: literal('ephemeral'), ttl: z.enum(['5m', '1h']).optional() }).nullish(),
};
const toolName = string().regex(/^[\w-]{1,128}$/);

/** A string stands for one text block. */
const blocksOf = <Block extends z.ZodType>(block: Block) =>
  z.preprocess(
    (value) => (typeof value === 'string' ? (value ? [{ type: 'text', text: value }] : []) : value),
    z.array(block),
  );

const text = object({
  type: literal('text'),
  text: string().refine((value) => value.trim(), 'text content blocks must contain non-whitespace text'),
  citations: z.array(record).nullish(),
  ...cached,
});
const references = [
  object({ type: literal('url'), url: string().startsWith('https://', 'Only HTTPS URLs are supported.') }),
  object({ type: literal('file'), file_id: string() }),
] as const;
const image = object({
  type: literal('image'),
  source: z.discriminatedUnion('type', [
    object({ type: literal('base64'), media_type: z.enum(WEB_IMAGES), data: string() }),
    ...references,
  ]),
  transformations: record.nullish(),
  ...cached,
});
const document = object({
  type: literal('document'),
  source: z.discriminatedUnion('type', [
    object({ type: literal('base64'), media_type: literal('application/pdf'), data: string() }),
    object({ type: literal('text'), media_type: literal('text/plain'), data: string().min(1) }),
    object({ type: literal('content'), content: blocksOf(z.discriminatedUnion('type', [text, image])) }),
    ...references,
  ]),
  title: string().min(1).max(500).nullish(),
  context: string().nullish(),
  citations: object({ enabled: z.boolean().optional() }).nullish(),
  ...cached,
});
const searchResult = object({
  type: literal('search_result'),
  source: string(),
  title: string(),
  content: z.array(text),
  citations: record.optional(),
  ...cached,
});
const toolReference = object({ type: literal('tool_reference'), tool_name: string(), ...cached });
const containerUpload = object({ type: literal('container_upload'), file_id: string(), ...cached });
const toolChange = object({ type: z.enum(['tool_addition', 'tool_removal']), tool: record, ...cached });
const compaction = object({
  type: literal('compaction'),
  content: string().nullish(),
  ...unchecked('encrypted_content signature tool_changes'),
  ...cached,
});
const caller = { caller: record.optional() };
const toolResult = object({
  type: literal('tool_result'),
  tool_use_id: string().min(1),
  content: blocksOf(z.discriminatedUnion('type', [text, image, document, searchResult, toolReference])).optional(),
  is_error: z.boolean().optional(),
  ...cached,
});
const assistantBlock = z.discriminatedUnion('type', [
  text,
  document,
  object({
    type: literal('tool_use'),
    id: string(),
    name: string().min(1),
    input: record,
    ...caller,
    ...cached,
  }),
  object({ type: literal('server_tool_use'), id: string(), name: string(), input: record, ...caller, ...cached }),
  object({
    type: z.enum([
      'web_search_tool_result',
      'web_fetch_tool_result',
      'code_execution_tool_result',
      'bash_code_execution_tool_result',
      'text_editor_code_execution_tool_result',
      'tool_search_tool_result',
      'advisor_tool_result',
    ]),
    tool_use_id: string(),
    content: z.array(record).or(record),
    ...caller,
    ...cached,
  }),
  compaction,
  object({ type: literal('thinking'), thinking: string(), signature: string() }),
  object({ type: literal('redacted_thinking'), data: string().min(1) }),
]);
const parallel = { disable_parallel_tool_use: z.boolean().optional() };

export const messagesShape = object({
  model: string(),
  max_tokens: z.int().min(1),
  messages: z
    .array(
      z.discriminatedUnion('role', [
        object({
          role: literal('user'),
          content: blocksOf(
            z.discriminatedUnion('type', [
              text,
              image,
              document,
              searchResult,
              toolResult,
              containerUpload,
              compaction,
            ]),
          ),
        }),
        object({ role: literal('assistant'), content: blocksOf(assistantBlock) }),
        object({
          role: literal('system'),
          content: blocksOf(z.discriminatedUnion('type', [text, toolChange])),
          output_config: object({ effort: string().nullish() }).nullish(),
        }),
      ]),
    )
    .min(1)
    .max(100_000),
  system: blocksOf(text).optional(),
  stream: z.boolean().optional(),
  tools: z
    .array(
      object({
        type: literal('custom').nullish(),
        name: toolName,
        description: string().optional(),
        input_schema: record,
        strict: z.boolean().optional(),
        defer_loading: z.boolean().optional(),
        ...unchecked('allowed_callers input_examples'),
        eager_input_streaming: z.boolean().nullish(),
        ...cached,
      }).or(
        z
          .looseObject({ type: string().regex(/_\d{8}$/), name: toolName })
          .transform(({ type, name }) => ({ type, name })),
      ),
    )
    .optional(),
  tool_choice: z
    .discriminatedUnion('type', [
      object({ type: z.enum(['auto', 'any']), ...parallel }),
      object({ type: literal('tool'), name: string(), ...parallel }),
      object({ type: literal('none') }),
    ])
    .optional(),
  thinking: thinkingShape.optional(),
  output_config: object({
    effort: string().nullish(),
    task_budget: record.nullish(),
    format: object({ type: literal('json_schema'), schema: record }).nullish(),
  }).optional(),
  stop_sequences: z.array(string()).optional(),
  temperature: z.number().min(0).max(1).optional(),
  top_p: z.number().min(0).max(1).optional(),
  top_k: z.int().min(0).optional(),
  metadata: object({ user_id: string().max(512).nullish() }).optional(),
  service_tier: z.enum(['auto', 'standard_only']).optional(),
  inference_geo: string().nullish(),
  context_management: object({ edits: z.array(record).optional() }).nullish(),
  compaction: record.nullish(),
  container: z.unknown().optional(),
  thread: object({ type: z.enum(['create', 'continue']), previous_message_id: string().optional() }).nullish(),
  diagnostics: object({ previous_message_id: string().nullish() }).nullish(),
  fallback_credit_token: z.unknown().optional(),
  ...cached,
});

export type MessagesBody = z.output<typeof messagesShape>;
export type Block = MessagesBody['messages'][number]['content'][number];
