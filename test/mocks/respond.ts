import type { ServerResponse } from 'node:http';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { isObject, tryJson } from './json.js';
import { forcesTool } from './seen.js';
import type { Answer, Chunk, Reply, Script, Seen } from './types.js';

export async function sendRaw(response: ServerResponse, raw: NonNullable<Script['raw']>): Promise<void> {
  const body = Buffer.from(raw.body);
  response.writeHead(raw.status ?? 200, raw.headers);
  let start = 0;
  for (const end of [...(raw.cutAt ?? [])].sort((a, b) => a - b)) {
    await write(response, [body.subarray(start, end)]);
    start = end;
  }
  response.end(body.subarray(start));
}

export async function sendReply(response: ServerResponse, answer: Answer, script: Script, seen: Seen): Promise<void> {
  const reply = toReply(script, seen);
  const { contentType, content, ending, failure } = answer.streamed
    ? answer.stream(reply)
    : halves(answer.plain(reply));
  response.writeHead(200, { 'content-type': contentType ?? 'text/event-stream' });
  await write(response, content);
  switch (script.fault) {
    case 'stall-mid-stream':
      return;
    case 'reset-mid-stream':
      // A reset discards what the client has not read yet.
      await setTimeout(30);
      response.socket?.resetAndDestroy();
      return;
    case 'truncate':
      response.end();
      return;
    case 'error-mid-stream':
      response.end(failure);
      return;
    default:
      await write(response, ending);
      response.end();
  }
}

/** For a call that no script shapes, and that is never streamed. */
export function plainAnswer(body: unknown): Answer {
  return { streamed: false, plain: () => body, stream: () => halves(body) };
}

/** A plain body in two parts, so that mid-stream faults apply to it as well. */
function halves(body: unknown): ReturnType<Answer['stream']> {
  const bytes = Buffer.from(JSON.stringify(body));
  const middle = bytes.length >> 1;
  const [content, ending] = [[bytes.subarray(0, middle)], [bytes.subarray(middle)]];
  return { contentType: 'application/json', content, ending, failure: '' };
}

async function write(response: ServerResponse, chunks: Chunk[]): Promise<void> {
  for (const chunk of chunks) {
    response.write(chunk);
    await setImmediate();
  }
}

function toReply(script: Script, seen: Seen): Reply {
  let text = script.text ?? (script.toolCalls || script.image || script.audio ? '' : 'ok');
  const toolCalls = (script.toolCalls ?? []).map(({ name, args }) => ({ name, args: args ?? {} }));
  const forced = typeof seen.toolChoice === 'object' ? seen.toolChoice.name : seen.tools[0];
  const args = tryJson(text);
  if (forcesTool(seen) && forced && toolCalls.length === 0 && isObject(args)) {
    toolCalls.push({ name: forced, args });
    text = '';
  }
  const finish = script.finish ?? 'stop';
  return {
    ...script,
    text,
    toolCalls,
    finish: finish === 'stop' && toolCalls.length > 0 ? 'tool_calls' : finish,
    usage: { input: 10, output: 5, cached: 0, reasoning: 0, ...script.usage },
  };
}
