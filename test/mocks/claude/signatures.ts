import { rejectIf } from '../rejection.js';
import type { Seen } from '../types.js';
import { digest } from '../wire.js';
import type { ClaudeModel } from './models.js';

const short = (value: unknown): string => digest(value).slice(0, 16);

/** A signature covers its text, the conversation before it (less thinking and cache marks) and the previous signature. */
export function signThinking(text: string, prefix: unknown, seen: Seen): string {
  return Buffer.from([short(text), short(prefix), short(seen.signatures.at(-1))].join('.')).toString('base64');
}

export function replayThinking(
  block: { text: string; signature: string; path: string; prefix: unknown },
  rules: { model: ClaudeModel; dropOnMismatch: boolean },
  seen: Seen,
): void {
  const [text, prefix, previous] = Buffer.from(block.signature, 'base64').toString().split('.');
  const invalid = `${block.path}: Invalid \`signature\` in \`thinking\` block`;
  rejectIf(text !== short(block.text), invalid);
  const gap = seen.signatures.length > 0 && previous !== short(seen.signatures.at(-1));
  const unbound = rules.model.prefixCheck && (gap || prefix !== short(block.prefix));
  if (unbound && rules.dropOnMismatch) return;
  rejectIf(unbound, `${invalid}. The block is bound to a different conversation.`);
  seen.signatures.push(block.signature);
}
