import type { ModelProfile } from '../../catalog/profile.js';
import type { AssistantMessage, Content, Message } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { dataUrlOf } from '../../core/spliced-json.js';
import type { ModelCall } from '../provider.js';

export function encodeMessage(message: Message, { profile, warnings }: ModelCall): object {
  if (message.parts.some((part) => part.type === 'reasoning' && part.seal)) {
    warnings.dropped('messages.reasoning', 'the model takes back only reasoning of its own');
  }
  if (message.role === 'assistant') return encodeAssistant(message, profile);
  const content = message.parts.map(encodeContent);
  return { role: message.role, tool_call_id: message.role === 'tool' ? message.callId : undefined, content };
}

/** The reasoning behind a call goes back as it came: as thinking from a model that thinks, and otherwise as its plan. */
function encodeAssistant({ parts }: AssistantMessage, profile: ModelProfile): object {
  const content = parts.filter((part) => part.type === 'text').map(encodeContent);
  const calls = parts
    .filter((part) => part.type === 'tool_call')
    .map(({ id, name, arguments: args }) => ({ id, type: 'function', function: { name, arguments: args } }));
  if (calls.length === 0) return { role: 'assistant', content };

  const plan = parts.map((part) => (part.type === 'reasoning' && !part.seal ? part.text : '')).join('');
  const thinks = profile.reasoning.byDefault;
  if (plan && thinks) content.unshift({ type: 'thinking', thinking: plan });
  return {
    role: 'assistant',
    content: content.length > 0 ? content : undefined,
    tool_plan: plan && !thinks ? plan : undefined,
    tool_calls: calls,
  };
}

function encodeContent(part: Content): object {
  if (part.type === 'text') return { type: 'text', text: part.text };
  return { type: 'image_url', image_url: { url: urlOf(part), detail: part.hints.detail } };
}

function urlOf({ delivery, mime }: MediaPart): string {
  if (delivery.via === 'inline') return dataUrlOf(mime, delivery.payload);
  return delivery.via === 'upload' ? delivery.id : delivery.uri;
}
