import type { ChatRequest } from '../core/conversation.js';
import type { Attachment } from '../core/media.js';
import type { Transcript } from '../core/transcript.js';
import { estimateChat } from './call/call-estimate.js';
import type { Answer, CallContext } from './context.js';
import { Continuations } from './conversations/continuations.js';
import { type GatewayParts, Job, type Purpose } from './fitting/chat-fitter.js';
import { countTokens } from './operations/count.js';
import { type Explanation, previewEvents, shortenMedia } from './operations/explanation.js';
import { type TranscriptionRequest, transcribe } from './operations/transcribe.js';
import { notConfigured } from './routing/models.js';
import type { Target } from './routing/target.js';

/** Takes a neutral request to a model, and brings back its events. */
export class Gateway {
  /** They are replaced when the config is reloaded. A request keeps those that it began with. */
  constructor(public parts: GatewayParts) {}

  /** Resolves once a provider has begun to answer, so that an early failure can still be an HTTP error. */
  chat(request: ChatRequest<Attachment>, context: CallContext): Promise<Answer> {
    const { parts } = this;
    return request.dialect === 'responses'
      ? this.continue(request, context)
      : this.answer(new Job(request, context, parts), context, parts);
  }

  /** For a request that may go on from an earlier reply, or that a later one may go on from. */
  private async continue(request: ChatRequest<Attachment>, context: CallContext): Promise<Answer> {
    const { parts } = this;
    const continuations = new Continuations(parts.responses, context.tenant, context.memory);
    const job = new Job(await continuations.recall(request), context, parts);
    const answer = await this.answer(job, context, parts);
    return continuations.recording(answer, request, job.route.isPreview ? undefined : job.fittedTo);
  }

  private async answer(job: Job, context: CallContext, { router }: GatewayParts): Promise<Answer> {
    if (job.route.isPreview) {
      context.trace.isPreview = true;
      const explanation = await explain(job, context, 'explain');
      return { model: `preview/${explanation.model}`, relays: false, events: previewEvents(explanation) };
    }
    return await router.run(await job.targets('send'), context, async (target) => {
      if (!target.account.isConfigured) throw notConfigured(target);
      const attempt = await job.fit(target, 'send');
      if (context.allowance.isMetered) await context.allowance.reserve(await estimateChat(attempt));
      return attempt;
    });
  }

  countTokens(request: ChatRequest<Attachment>, context: CallContext): Promise<number> {
    return countTokens(new Job(request, context, this.parts), context);
  }

  transcribe(request: TranscriptionRequest, context: CallContext): Promise<Transcript> {
    return transcribe(request, context, this.parts);
  }

  explain(request: ChatRequest<Attachment>, context: CallContext, withPreviews = false): Promise<Explanation> {
    return explain(new Job(request, context, this.parts), context, withPreviews ? 'show' : 'explain');
  }
}

async function explain(job: Job, { trace }: CallContext, purpose: Purpose): Promise<Explanation> {
  const [target] = (await job.targets(purpose)) as [Target];
  const attempt = await job.fit(target, purpose);
  const { inputTokens, cost } = await estimateChat(attempt);
  const { url, body } = attempt.outbound.wire;
  return {
    model: target.id,
    provider: target.account.name,
    parts: trace.parts,
    warnings: trace.warnings,
    estimated_input_tokens: inputTokens,
    estimated_cost_usd: cost?.inputUsd ?? null,
    request: { url, body: shortenMedia(body) },
  };
}
