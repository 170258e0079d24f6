import type { Answer, Json, Reply } from '../types.js';
import { digest, newId, pieces } from '../wire.js';

const FINISH_REASONS = { stop: 'STOP', tool_calls: 'STOP', length: 'MAX_TOKENS', content_filter: 'SAFETY' };

export function signature(nonce: string, model: string): string {
  // The leading bytes put `+` and `/` into the base64, as in real signatures.
  return `+/+/${Buffer.from(`${nonce}.${digest([nonce, model])}`).toString('base64')}`;
}

/** A signature holds only for the model that issued it. */
export function isSignature(value: string, model: string): boolean {
  const [nonce = ''] = Buffer.from(value.slice(4), 'base64').toString().split('.');
  return value === signature(nonce, model);
}

export function generateAnswer(model: string, streamed: boolean, includeThoughts: boolean): Answer {
  const head = { modelVersion: model, responseId: newId('') };
  const event = (data: Json) => `data: ${JSON.stringify(data)}\r\n\r\n`;
  const response = (parts: Json[], reply?: Reply) => ({
    ...head,
    candidates: [{ content: { role: 'model', parts }, index: 0, finishReason: reply && FINISH_REASONS[reply.finish] }],
    usageMetadata: reply && usage(reply),
  });
  const parts = (reply: Reply, split: (text?: string) => string[]): Json[] => {
    const signed = { thoughtSignature: signature(newId(''), model) };
    const inline = (mimeType: string, bytes?: Buffer) =>
      bytes ? [{ inlineData: { mimeType, data: bytes.toString('base64') } }] : [];
    const signsText = reply.reasoning !== undefined && reply.toolCalls.length === 0;
    return [
      ...split(includeThoughts ? reply.reasoning : '').map((text) => ({ text, thought: true })),
      ...split(reply.text).map((text, at, all) => ({ text, ...(signsText && at === all.length - 1 && signed) })),
      ...inline(reply.image?.mime ?? '', reply.image?.bytes),
      ...inline('audio/L16;codec=pcm;rate=24000', reply.audio?.bytes),
      ...reply.toolCalls.map((functionCall, at) => ({ functionCall, ...(at === 0 && signed) })),
    ];
  };
  return {
    streamed,
    plain: (reply) =>
      response(
        parts(reply, (text) => (text ? [text] : [])),
        reply,
      ),
    stream: (reply) => ({
      content: parts(reply, pieces).map((part) => event(response([part]))),
      ending: [event(response([{ text: '' }], reply))],
      failure: JSON.stringify(
        { error: { code: 503, message: 'The model is overloaded.', status: 'UNAVAILABLE' } },
        null,
        2,
      ),
    }),
  };
}

function usage({ usage: { input, output, cached, reasoning } }: Reply): Json {
  return {
    promptTokenCount: input,
    candidatesTokenCount: output - reasoning,
    thoughtsTokenCount: reasoning || undefined,
    cachedContentTokenCount: cached || undefined,
    totalTokenCount: input + output,
  };
}
