import { budgetOfEffort, type Tool } from '../../core/conversation.js';
import { nativeFields } from '../native-fields.js';
import { askForFormat } from '../prepare/format.js';
import type { ModelCall } from '../provider.js';
import { encodeMessage } from './messages.js';
import { responseSchema, strictTools } from './schema.js';

export function encode(call: ModelCall): object {
  const { model, warnings } = call;
  let { request } = call;
  const schema = request.format?.type === 'schema' ? responseSchema(request.format.schema, warnings) : undefined;
  if (request.format?.type === 'schema' && !schema) request = askForFormat(request, request.format, warnings);

  const { sampling, tools, toolChoice } = request;
  const isChosen = tools.length > 0 && (toolChoice === 'none' || toolChoice === 'required');
  return {
    model,
    messages: request.messages.map((message) => encodeMessage(message, call)),
    tools: tools.length > 0 ? tools.map(encodeTool) : undefined,
    tool_choice: isChosen ? toolChoice.toUpperCase() : undefined,
    strict_tools: strictTools(tools, warnings) || undefined,
    response_format: request.format && { type: 'json_object', json_schema: schema },
    max_tokens: request.maxTokens,
    stop_sequences: request.stop,
    temperature: sampling.temperature,
    p: sampling.topP,
    k: sampling.topK,
    seed: sampling.seed,
    frequency_penalty: sampling.frequencyPenalty,
    presence_penalty: sampling.presencePenalty,
    thinking: encodeThinking(call),
    stream: request.stream || undefined,
    ...nativeFields(call, undefined, ['safety_mode', 'priority']),
  };
}

function encodeTool({ name, description, parameters }: Tool): object {
  return { type: 'function', function: { name, description: description || undefined, parameters } };
}

function encodeThinking({ request, warnings }: ModelCall): object | undefined {
  const { effort, thinkingBudget, maxTokens = Number.POSITIVE_INFINITY } = request;
  if (effort === undefined) return undefined;
  if (effort === 'none') return { type: 'disabled' };
  const wanted = thinkingBudget ?? budgetOfEffort(effort);
  if (wanted < maxTokens) return { type: 'enabled', token_budget: wanted };
  // Thinking counts against the output limit, so some of that is kept for the answer.
  warnings.changed('reasoning_effort', 'the budget was lowered to leave room for the answer within max_tokens');
  return { type: 'enabled', token_budget: Math.ceil(maxTokens * 0.8) };
}
