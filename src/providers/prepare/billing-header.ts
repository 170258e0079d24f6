import type { Content, Message } from '../../core/conversation.js';
import type { Draft } from './draft.js';

const START = 'x-anthropic-billing-header:';

const isHeader = (part: Message['parts'][number] | undefined): boolean =>
  part?.type === 'text' && part.text.startsWith(START);

/**
 * Claude Code opens `system` with a line for Anthropic, which differs between requests. Anthropic gets it first, even
 * before an alias's text. Any other provider would read it as part of the prompt, which spoils its cache.
 */
export function placeBillingHeader({ request, warnings, isRelayed }: Draft): void {
  const { messages } = request;
  const at = messages.findIndex(({ role, parts }) => role !== 'system' || isHeader(parts[0]));
  const message = messages[at];
  if (message?.role !== 'system' || (isRelayed && at === 0)) return;
  const [header, ...rest] = message.parts;
  if (header?.type !== 'text') return;
  const lineEnd = header.text.indexOf('\n');
  const after = lineEnd < 0 ? '' : header.text.slice(lineEnd).trimStart();
  const parts: Content[] = after ? [{ ...header, text: after }, ...rest] : rest;
  request.messages = messages.toSpliced(at, 1, ...(parts.length > 0 ? [{ ...message, parts }] : []));
  if (isRelayed) {
    const line: Content = after ? { type: 'text', text: header.text.slice(0, lineEnd) } : header;
    request.messages.unshift({ role: 'system', parts: [line] });
  } else {
    warnings.dropped('system', 'its billing header is for Anthropic only');
  }
}
