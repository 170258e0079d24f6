import type { Message, TextPart } from '../core/conversation.js';

/** The text of the system messages that open a prepared conversation, and the turns after them. */
export function splitSystem(messages: Message[]): { system: TextPart[]; turns: Message[] } {
  const firstTurn = messages.findIndex((message) => message.role !== 'system');
  const opening = firstTurn < 0 ? messages : messages.slice(0, firstTurn);
  return {
    system: opening.flatMap((message) => message.parts as TextPart[]),
    turns: messages.slice(opening.length),
  };
}
