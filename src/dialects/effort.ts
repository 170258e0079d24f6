import { type ChatRequest, EFFORTS, type Media } from '../core/conversation.js';

/** A server may have levels of its own, such as Groq's `default`. No other provider can be told what one means. */
export function decodeEffort(level: string, param: string, request: ChatRequest<Media>): void {
  request.effort = EFFORTS.find((effort) => effort === level);
  if (request.effort) return;
  request.hasOwnEffort = true;
  request.needsDialect ??= { param, problem: `must be one of ${EFFORTS.join(', ')} for this model.` };
}
