import type { AssistantContent, Message } from '../../core/conversation.js';
import { GatewayError, invalidRequest } from '../../core/errors.js';
import { isObject } from '../../core/json.js';
import type { Draft } from './draft.js';

/** For a provider that does not speak the caller's dialect: what only that dialect can say becomes text, or an error. */
export function translateNativeBlocks({ request, profile, warnings }: Draft): void {
  if (request.needsDialect) {
    const { param, problem, fields } = request.needsDialect;
    throw new GatewayError('invalid_request', `${param} ${problem}`, { param, fields });
  }
  const translate = (part: AssistantContent, role: Message['role']): AssistantContent | [] => {
    if (part.type !== 'text' || !part.block) return part;
    const { param, value } = part.block;
    if (isObject(value.citations) && value.citations.enabled) {
      if (profile.traits.ownCitations && part.text && role !== 'assistant') return part;
      warnings.dropped('citations');
    }
    if (part.text) return { ...part, block: undefined };
    const type = JSON.stringify(String(value.type).slice(0, 40));
    if (role !== 'assistant') {
      throw invalidRequest(
        param,
        `has the type ${type}, which this model does not take. Send it as text or as a file.`,
      );
    }
    warnings.dropped('messages', `the model cannot read another provider's ${type} blocks`);
    return [];
  };
  // With no content, such a message only changes settings, in words that this provider does not know.
  const isSetting = ({ role, parts, native }: Message): boolean => role === 'system' && parts.length === 0 && !!native;
  for (const { native } of request.messages.filter(isSetting))
    for (const name in native) warnings.dropped(`messages.${name}`);
  request.messages = request.messages
    .filter((message) => !isSetting(message))
    .map((message) =>
      message.parts.some((part) => part.type === 'text' && part.block)
        ? ({ ...message, parts: message.parts.flatMap((part) => translate(part, message.role)) } as Message)
        : message,
    );
}

/** For a Responses API with fewer kinds of item than OpenAI's: those that text can stand for become that text. */
export function useStandInText({ request, warnings }: Draft): void {
  request.messages = request.messages.map((message) => {
    const [part] = message.parts;
    if (message.role !== 'user' || part?.type !== 'text' || !part.block || !part.text) return message;
    warnings.changed('input', 'the model does not know a kind of item, so it was sent as a message');
    return { ...message, parts: [{ type: 'text', text: part.text }] };
  });
}
