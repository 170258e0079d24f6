import type { ChatRequest, Message, OutputFormat } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';
import type { Draft } from './draft.js';
import { objectSchema } from './tool-schema.js';

const ANSWER_TOOL = 'json_answer';

export function fitFormat({ request, profile, warnings, substitutions }: Draft): void {
  const { format } = request;
  if (!format) return;
  const hasTools = request.tools.length > 0;
  const way = profile.formats[format.type];
  if (way === 'native' && (profile.formats.withTools || !hasTools)) return;

  if (way === 'tool' && format.type === 'schema' && format.schema.type === 'object' && !hasTools) {
    const description = format.description ?? 'Give your final answer.';
    request.tools = [{ name: ANSWER_TOOL, description, parameters: objectSchema(format.schema, warnings) }];
    request.toolChoice = { name: ANSWER_TOOL };
    request.format = undefined;
    substitutions.answerTool = ANSWER_TOOL;
    warnings.changed('response_format', 'the model has no output format, so its answer is taken from a tool call');
  } else {
    Object.assign(request, askForFormat(request, format, warnings));
  }
}

/** The request with its format turned into a system instruction, for a model that cannot enforce it. */
export function askForFormat(request: ChatRequest, format: OutputFormat, warnings: Warnings): ChatRequest {
  warnings.changed('response_format', 'the model cannot enforce this format, so it was asked to follow it');
  const shape = format.type === 'schema' ? ` It must match this JSON Schema: ${JSON.stringify(format.schema)}` : '';
  const text = `Give your final answer as JSON and nothing else, with no code fence around it.${shape}`;
  return { ...request, format: undefined, messages: withSystemText(request.messages, text) };
}

/** Adds an instruction after the system messages that open the conversation. */
export function withSystemText(messages: Message[], text: string): Message[] {
  const firstTurn = messages.findIndex((message) => message.role !== 'system');
  const instruction: Message = { role: 'system', parts: [{ type: 'text', text }] };
  return messages.toSpliced(firstTurn < 0 ? messages.length : firstTurn, 0, instruction);
}
