import type { Message } from '../../../core/conversation.js';
import type { MediaPart } from '../../../core/media.js';
import { BytesPayload } from '../../../core/payload.js';
import type { ModelCall } from '../../provider.js';

/** The header of a WAV file that holds 8,000 bytes of 16-bit mono at 16 kHz: a quarter of a second. */
const WAV_HEADER = '52494646641f000057415645666d74201000000001000100803e0000007d00000200100064617461401f0000';

const SILENCE: MediaPart = {
  type: 'media',
  param: 'messages',
  kind: 'audio',
  mime: 'audio/wav',
  delivery: { via: 'inline', payload: new BytesPayload(Buffer.concat([Buffer.from(WAV_HEADER, 'hex')], 8044)) },
  hints: {},
};

export function fitAudio(call: ModelCall): ModelCall {
  const { request, profile, warnings } = call;
  const { audioOutput } = request;
  if (!audioOutput) {
    return profile.traits.needsAudio ? { ...call, request: { ...request, messages: withRequiredAudio(call) } } : call;
  }
  if (!request.stream || audioOutput.format === 'pcm16') return call;
  warnings.changed('audio.format', 'streamed speech is always pcm16');
  return { ...call, request: { ...request, audioOutput: { ...audioOutput, format: 'pcm16' } } };
}

/** An audio model refuses a request that has no audio either way. */
function withRequiredAudio({ request: { messages }, warnings }: ModelCall): Message[] {
  if (messages.some(({ parts }) => parts.some((part) => part.type === 'media' && part.kind === 'audio')))
    return messages;
  warnings.changed('messages', 'the model needs audio in or out, so a moment of silence was added');
  const first = messages.find((message) => message.role === 'user');
  return messages.map((message) => (message === first ? { ...first, parts: [...first.parts, SILENCE] } : message));
}
