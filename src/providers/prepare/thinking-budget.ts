import type { Message } from '../../core/conversation.js';

/** The smallest thinking budget that Claude takes, wherever it is hosted. */
export const MIN_BUDGET = 1024;

/** With a budget, a turn that is still calling tools has to open with its signed reasoning. */
export function isUnsignedToolLoop(messages: Message[]): boolean {
  const lastReply = messages.findLastIndex((message) => message.role === 'assistant');
  if (messages[lastReply + 1]?.role !== 'tool') return false;
  let opening = lastReply;
  for (let index = lastReply - 1; index >= 0 && messages[index]?.role !== 'user'; index--) {
    if (messages[index]?.role === 'assistant') opening = index;
  }
  return !messages[opening]?.parts.some((part) => part.type === 'reasoning' && part.seal?.format === 'anthropic');
}
