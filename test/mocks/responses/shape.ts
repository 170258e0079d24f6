import { z } from 'zod';
import { between, contentOf, functionFields, functionName, schemaFields, unchecked } from '../chat/shape.js';

const { strictObject: object, literal, string } = z;
const optional = string().nullish();
const breakpoint = unchecked('prompt_cache_breakpoint');
const item = unchecked('id status');

const inputPart = z.discriminatedUnion('type', [
  object({ type: literal('input_text'), text: string(), ...breakpoint }),
  object({
    type: literal('input_image'),
    image_url: optional,
    file_id: optional,
    detail: z.enum(['auto', 'low', 'high', 'original']).nullish(),
    ...breakpoint,
  }),
  object({
    type: literal('input_file'),
    file_data: optional,
    file_id: optional,
    file_url: optional,
    filename: optional,
    detail: z.enum(['auto', 'low', 'high']).optional(),
    ...breakpoint,
  }),
]);
const outputPart = z.discriminatedUnion('type', [
  object({ type: literal('output_text'), text: string(), ...unchecked('annotations logprobs') }),
  object({ type: literal('refusal'), refusal: string() }),
]);
const inputItem = z.discriminatedUnion('type', [
  z.discriminatedUnion('role', [
    object({
      type: literal('message'),
      role: z.enum(['user', 'system', 'developer']),
      content: contentOf(inputPart),
      ...item,
    }),
    object({
      type: literal('message'),
      role: literal('assistant'),
      content: contentOf(outputPart),
      ...item,
      ...unchecked('phase'),
    }),
  ]),
  object({
    type: literal('function_call'),
    call_id: string().min(1).max(64),
    name: functionName,
    namespace: optional,
    arguments: string(),
    ...item,
  }),
  object({
    type: z.enum(['function_call_output', 'custom_tool_call_output']),
    call_id: string().min(1).max(64),
    output: contentOf(inputPart),
    ...item,
  }),
  object({
    type: literal('custom_tool_call'),
    call_id: string(),
    name: functionName,
    namespace: optional,
    input: string(),
    ...item,
  }),
  z.looseObject({
    type: z.enum([
      'web_search_call',
      'code_interpreter_call',
      'computer_call',
      'computer_call_output',
      'file_search_call',
      'image_generation_call',
      'mcp_call',
      'mcp_list_tools',
      'mcp_approval_request',
      'mcp_approval_response',
      'tool_search_call',
      'tool_search_output',
      'additional_tools',
      'agent_message',
      'compaction',
    ]),
  }),
  object({
    type: literal('reasoning'),
    summary: z.array(object({ type: literal('summary_text'), text: string() })),
    encrypted_content: optional,
    ...item,
    ...unchecked('content'),
  }),
]);

const tool = z.discriminatedUnion('type', [
  object({ type: literal('function'), ...functionFields, defer_loading: z.boolean().optional() }),
  object({ type: literal('custom'), name: functionName, ...unchecked('description format') }),
  object({ type: literal('namespace'), name: functionName, ...unchecked('description tools') }),
  z.looseObject({
    type: z.enum([
      'web_search',
      'web_search_preview',
      'code_interpreter',
      'computer',
      'file_search',
      'image_generation',
      'mcp',
      'tool_search',
    ]),
  }),
]);

export const responsesShape = object({
  ...unchecked(
    'metadata user service_tier prompt_cache_key prompt_cache_options prompt_cache_retention safety_identifier truncation top_logprobs max_tool_calls moderation parallel_tool_calls background conversation client_metadata',
  ),
  model: string(),
  input: z.preprocess(
    (input) =>
      (Array.isArray(input) ? input : [{ role: 'user', content: input }]).map((each) => ({ type: 'message', ...each })),
    z.array(inputItem).min(1),
  ),
  instructions: optional,
  previous_response_id: optional,
  stream: z.boolean().nullish(),
  stream_options: object({ include_obfuscation: z.boolean().optional() }).nullish(),
  store: z.boolean().nullish(),
  include: z.array(string()).nullish(),
  max_output_tokens: z.int().min(1).nullish(),
  temperature: between(0, 2),
  top_p: between(0, 1),
  tools: z.array(tool).max(128).optional(),
  tool_choice: z
    .union([z.enum(['auto', 'none', 'required']), object({ type: literal('function'), name: string() })])
    .optional(),
  reasoning: object({
    effort: z.enum(['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max']).nullish(),
    summary: optional,
    generate_summary: optional,
    mode: optional,
    context: optional,
  }).nullish(),
  text: object({
    verbosity: optional,
    format: z
      .discriminatedUnion('type', [
        object({ type: z.enum(['text', 'json_object']) }),
        object({ type: literal('json_schema'), ...schemaFields }),
      ])
      .optional(),
  }).optional(),
});

export type ResponsesBody = z.output<typeof responsesShape>;
export type ResponsesPart = z.output<typeof inputPart | typeof outputPart>;
