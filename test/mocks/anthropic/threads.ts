import { reject, rejectIf } from '../rejection.js';
import type { Json } from '../types.js';

// The rules are those that ThreadState in @anthropic-ai/sdk relies on.

/** The conversation up to each stored reply. Any key can continue any of them. */
const threads = new Map<unknown, { system: unknown; tools: unknown; messages: unknown[]; isContinued: boolean }>();

const previousOf = (body: Json): unknown => (body.thread as Json | undefined)?.previous_message_id;

/** The body with all that its thread holds put in. */
export function withThread(body: Json): Json {
  if ((body.thread as Json | undefined)?.type !== 'continue') return body;
  const thread =
    threads.get(previousOf(body)) ??
    reject(`No thread was found for message ${previousOf(body)}.`, { status: 404, code: 'thread_not_found' });
  for (const field of ['system', 'tools']) rejectIf(field in body, `${field}: cannot be set when continuing a thread`);
  rejectIf(thread.isContinued, 'The thread has already been continued from this message.', {
    status: 409,
    code: 'thread_already_continued',
  });
  const { system, tools, messages } = thread;
  return { ...body, system, tools, messages: messages.concat(body.messages) };
}

export function storeThread(id: string, whole: Json, content: Json[]): void {
  if (!whole.thread) return;
  const previous = threads.get(previousOf(whole));
  if (previous) previous.isContinued = true;
  const messages = [...(whole.messages as unknown[]), { role: 'assistant', content }];
  threads.set(id, { system: whole.system, tools: whole.tools, messages, isContinued: false });
}
