import { call } from './api.js';
import type { Answer } from './conversation.js';
import type { ChatRequest, Chunk } from './wire.js';

const ENDINGS: Readonly<Record<string, string>> = {
  length: 'The answer was cut off at the limit on its length.',
  content_filter: "The provider's content filter ended the answer.",
};

/** Writes a streamed reply into `answer`, and calls `onChange` as it grows. */
export async function streamReply(
  request: ChatRequest,
  answer: Answer,
  signal: AbortSignal,
  onChange: () => void,
): Promise<void> {
  const body = { ...request, stream: true, stream_options: { include_usage: true } };
  const response = await call('v1/chat/completions', { body, signal });
  for await (const data of eventsOf(response)) {
    if (data === '[DONE]') return;
    apply(JSON.parse(data), answer);
    onChange();
  }
  throw new Error('The connection closed before the answer was whole.');
}

function apply({ error, choices, usage }: Chunk, answer: Answer): void {
  if (error) throw new Error(error.message);
  const { delta = {}, finish_reason: ending } = choices?.[0] ?? {};
  answer.text += (delta.content ?? '') + (delta.refusal ?? '');
  answer.reasoning += delta.reasoning_content ?? '';
  answer.images.push(...(delta.images ?? []).map((image) => image.image_url.url));
  if (ending) answer.problem = ENDINGS[ending];
  if (usage) answer.usage = { input: usage.prompt_tokens, output: usage.completion_tokens, cost: usage.cost ?? null };
}

/** The gateway writes each event's data on one line. */
async function* eventsOf({ body }: Response): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let read = await reader?.read(); read && !read.done; read = await reader?.read()) {
    const lines = (rest + read.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) if (line.startsWith('data: ')) yield line.slice('data: '.length);
  }
}
