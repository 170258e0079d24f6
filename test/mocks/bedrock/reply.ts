import { crc32 } from 'node:zlib';
import type { Answer, Json, Reply } from '../types.js';
import { argumentPieces, pieces } from '../wire.js';

const STOP_REASONS = {
  stop: 'end_turn',
  length: 'max_tokens',
  tool_calls: 'tool_use',
  content_filter: 'content_filtered',
};

interface Issuer {
  sign(text: string): string | undefined;
  callId(): string;
}

export function converseAnswer(streamed: boolean, issuer: Issuer): Answer {
  return {
    streamed,
    plain: (reply) => ({
      output: { message: { role: 'assistant', content: blocks(reply, issuer).map(({ whole }) => whole) } },
      stopReason: STOP_REASONS[reply.finish],
      ...metadata(reply),
    }),
    stream: (reply) => ({
      contentType: 'application/vnd.amazon.eventstream',
      content: [
        frame('event', 'messageStart', { role: 'assistant' }),
        ...blocks(reply, issuer).flatMap(({ start, deltas }, contentBlockIndex) => [
          ...(start ? [frame('event', 'contentBlockStart', { contentBlockIndex, start })] : []),
          ...deltas.map((delta) => frame('event', 'contentBlockDelta', { contentBlockIndex, delta })),
          frame('event', 'contentBlockStop', { contentBlockIndex }),
        ]),
      ],
      ending: [
        frame('event', 'messageStop', { stopReason: STOP_REASONS[reply.finish] }),
        frame('event', 'metadata', metadata(reply)),
      ],
      failure: frame('exception', 'modelStreamErrorException', { message: 'The model stream failed.' }),
    }),
  };
}

function blocks({ reasoning, text, toolCalls }: Reply, issuer: Issuer) {
  const all: { whole: Json; start?: Json; deltas: Json[] }[] = [];
  if (reasoning !== undefined) {
    const signature = issuer.sign(reasoning);
    const deltas = [...pieces(reasoning).map((text) => ({ text })), ...(signature ? [{ signature }] : [])];
    all.push({
      whole: { reasoningContent: { reasoningText: { text: reasoning, signature } } },
      deltas: deltas.map((reasoningContent) => ({ reasoningContent })),
    });
  }
  if (text) all.push({ whole: { text }, deltas: pieces(text).map((text) => ({ text })) });
  for (const { name, args } of toolCalls) {
    const toolUse = { toolUseId: issuer.callId(), name };
    all.push({
      whole: { toolUse: { ...toolUse, input: args } },
      start: { toolUse },
      deltas: argumentPieces(args).map((input) => ({ toolUse: { input } })),
    });
  }
  return all;
}

function metadata({ usage: { input, output, cached } }: Reply): Json {
  return {
    usage: {
      inputTokens: input - cached,
      cacheReadInputTokens: cached,
      cacheWriteInputTokens: 0,
      outputTokens: output,
      totalTokens: input + output,
    },
    metrics: { latencyMs: 1 },
  };
}

function frame(kind: 'event' | 'exception', name: string, payload: Json): Buffer {
  const fields = { [`:${kind}-type`]: name, ':content-type': 'application/json', ':message-type': kind };
  const headers = Buffer.concat(
    Object.entries(fields).flatMap(([key, value]) => [
      Buffer.of(key.length),
      Buffer.from(key),
      Buffer.of(7, 0, value.length),
      Buffer.from(value),
    ]),
  );
  const body = Buffer.from(JSON.stringify({ ...payload, p: 'abcdefgh' }));
  const bytes = Buffer.concat([Buffer.alloc(12), headers, body, Buffer.alloc(4)]);
  bytes.writeUInt32BE(bytes.length, 0);
  bytes.writeUInt32BE(headers.length, 4);
  bytes.writeUInt32BE(crc32(bytes.subarray(0, 8)), 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}
