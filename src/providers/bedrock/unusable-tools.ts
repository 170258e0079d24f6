import type { AssistantContent, ChatRequest, Message } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';

/**
 * Converse has no `tool_choice: none`, and refuses tool blocks in a request without tools. So when no tool may be
 * called, none is offered, and earlier calls and results are told as text.
 */
export function withoutUnusableTools(request: ChatRequest, warnings: Warnings): ChatRequest {
  if (request.tools.length > 0 && request.toolChoice !== 'none') return request;
  const hasHistory = request.messages.some((message) => message.role === 'tool');
  if (request.tools.length === 0 && !hasHistory) return request;

  if (request.tools.length > 0) warnings.changed('tool_choice', 'the model has no "none", so it was offered no tools');
  if (hasHistory) warnings.changed('messages', 'with no tools on offer, earlier calls and results were sent as text');
  const messages = request.messages.map(asText);
  return { ...request, messages, tools: [], toolChoice: undefined, parallelToolCalls: undefined };
}

function asText(message: Message): Message {
  if (message.role === 'assistant') return { ...message, parts: message.parts.flatMap(callAsText) };
  if (message.role !== 'tool') return message;
  const heading = `${message.isError ? 'Error from' : 'Result of'} tool call ${message.callId}:`;
  const parts = message.parts.map((part, index) =>
    index === message.parts.length - 1 ? { ...part, cache: part.cache ?? message.cache } : part,
  );
  return { role: 'user', parts: [{ type: 'text', text: heading }, ...parts] };
}

function callAsText(part: AssistantContent): AssistantContent | [] {
  // A signature covers the tools and turns that have just been changed.
  if (part.type === 'reasoning') return [];
  if (part.type !== 'tool_call') return part;
  return { type: 'text', text: `Tool call ${part.id}: ${part.name}(${part.arguments})`, cache: part.cache };
}
