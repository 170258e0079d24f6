import type Anthropic from '@anthropic-ai/sdk';
import type { ChatRequest, Tool } from '../../core/conversation.js';
import { nativeFields } from '../native-fields.js';
import { askForFormat } from '../prepare/format.js';
import { fingerprint } from '../prepare/stable-name.js';
import type { ModelCall } from '../provider.js';
import { splitSystem } from '../split-system.js';
import { cacheControl, encodeMessages, textBlock } from './messages.js';
import { StrictSchemas } from './strict-schemas.js';
import { thinkingFields } from './thinking.js';

const MAX_USER_LENGTH = 512;

/** Only the older version of the API takes these. */
type SamplingFields = { temperature?: number; top_p?: number; top_k?: number };

export function versionFor({ sampling }: ChatRequest): string {
  return Object.keys(sampling).length > 0 ? '2023-06-01' : '2026-10-21';
}

export function encode(call: ModelCall): Anthropic.MessageCreateParams & SamplingFields {
  const { model, warnings } = call;
  let { request } = call;
  const schemas = new StrictSchemas(warnings);
  const schema = request.format?.type === 'schema' ? schemas.forFormat(request.format.schema) : undefined;
  if (request.format && !schema) request = askForFormat(request, request.format, warnings);

  const { system, turns } = splitSystem(request.messages);
  const { thinking, effort } = thinkingFields(call);
  return {
    model,
    max_tokens: request.maxTokens as number,
    system: system.length > 0 ? system.map(textBlock) : undefined,
    messages: encodeMessages(turns),
    tools: request.tools.length > 0 ? request.tools.map((tool) => encodeTool(tool, schemas)) : undefined,
    tool_choice: request.tools.length > 0 ? encodeToolChoice(request) : undefined,
    thinking,
    output_config: effort || schema ? { effort, format: schema && { type: 'json_schema', schema } } : undefined,
    temperature: request.sampling.temperature,
    top_p: request.sampling.topP,
    top_k: request.sampling.topK,
    stop_sequences: request.stop,
    metadata: encodeMetadata(call),
    cache_control: cacheControl(request.cache),
    stream: request.stream || undefined,
    ...nativeFields(call, 'messages', ['inference_geo']),
  };
}

function encodeMetadata({ request: { user }, warnings }: ModelCall): Anthropic.Metadata | undefined {
  if (!user) return undefined;
  if (user.length <= MAX_USER_LENGTH) return { user_id: user };
  warnings.changed('user', `the model takes ${MAX_USER_LENGTH} characters, so a hash was sent`);
  return { user_id: fingerprint(user, 32) };
}

function encodeTool(tool: Tool, schemas: StrictSchemas): Anthropic.Tool {
  const strictSchema = schemas.forTool(tool);
  return {
    name: tool.name,
    description: tool.description || undefined,
    input_schema: (strictSchema ?? tool.parameters) as Anthropic.Tool.InputSchema,
    strict: strictSchema ? true : undefined,
    cache_control: cacheControl(tool.cache),
  };
}

export function encodeToolChoice({ toolChoice, parallelToolCalls }: ChatRequest): Anthropic.ToolChoice | undefined {
  if (toolChoice === 'none') return { type: 'none' };
  const serial = parallelToolCalls === false ? { disable_parallel_tool_use: true } : undefined;
  if (typeof toolChoice === 'object') return { type: 'tool', name: toolChoice.name, ...serial };
  if (toolChoice === 'required') return { type: 'any', ...serial };
  return toolChoice || serial ? { type: 'auto', ...serial } : undefined;
}
