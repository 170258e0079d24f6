import type { ChatRequest } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';

/** A request to a second model: one file that already fits it, and what to do with it. */
export function requestAbout(
  model: string,
  { payload, mime }: { payload: Payload; mime: string },
  param: string,
  text: string,
): ChatRequest {
  const file: MediaPart = {
    type: 'media',
    param,
    kind: kindOfMime(mime),
    mime,
    delivery: { via: 'inline', payload },
    hints: {},
  };
  const messages: ChatRequest['messages'] = [{ role: 'user', parts: [file, { type: 'text', text }] }];
  return { dialect: 'chat', model, stream: false, messages, tools: [], sampling: {} };
}
