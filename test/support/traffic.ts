import { readFileSync } from 'node:fs';
import type { MockType } from '../mocks/index.js';
import { hasShared, sharedPath } from './optional.js';

export interface RecordedExchange {
  source: string;
  host: string;
  api: 'messages' | 'converse' | 'chat' | 'responses' | 'generateContent' | 'cohere-chat';
  model: string;
  stream: boolean;
  request: Record<string, unknown>;
  headers?: Record<string, string>;
  status: number;
  /** The reply's content type. */
  type: string;
  body: Buffer;
}

/** Real exchanges with one type of provider, in order. There are none without the shared reference data. */
export function recordedTraffic(type: MockType): RecordedExchange[] {
  if (!hasShared) return [];
  const file = sharedPath(`traffic/${type === 'openai-compatible' ? 'compatible' : type}.jsonl`);
  return readFileSync(file, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => {
      const { reply, replyBase64, ...exchange } = JSON.parse(line);
      return { ...exchange, body: replyBase64 ? Buffer.from(replyBase64, 'base64') : Buffer.from(reply) };
    });
}
