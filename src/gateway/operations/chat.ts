import type { ChatRequest } from '../../core/conversation.js';
import type { Attachment } from '../../core/media.js';
import type { Answer, CallContext } from '../context.js';
import { Continuations } from '../conversations/continuations.js';
import { ChatFitter } from '../fitting/chat-fitter.js';
import { MendingCall } from '../mending/mending-call.js';
import type { GatewayParts } from '../parts.js';
import { notConfigured } from '../routing/models.js';
import { rankTargets } from '../routing/rank-targets.js';
import { routeFor } from '../routing/route.js';
import type { Target } from '../routing/target.js';
import { explain } from './explain.js';
import { previewEvents } from './explanation.js';

/** Resolves once a provider has begun to answer, so that an early failure can still be an HTTP error. */
export async function chat(
  request: ChatRequest<Attachment>,
  context: CallContext,
  parts: GatewayParts,
): Promise<Answer> {
  if (request.dialect !== 'responses') return (await ask(request, context, parts)).answer;
  // It may go on from an earlier response, and a later one may go on from it.
  const continuations = new Continuations(parts.responses, context.tenant, context.memory);
  const { answer, target } = await ask(await continuations.recall(request), context, parts);
  return continuations.recording(answer, request, target);
}

/** A preview has no `target`. */
async function ask(
  request: ChatRequest<Attachment>,
  context: CallContext,
  parts: GatewayParts,
): Promise<{ answer: Answer; target?: Target }> {
  const route = routeFor(request.model, parts.models, context);
  if (route.isPreview) {
    context.trace.isPreview = true;
    const explanation = await explain(request, context, parts);
    return { answer: { model: `preview/${explanation.model}`, relays: false, events: previewEvents(explanation) } };
  }
  const fitter = new ChatFitter(request, route, 'send', context, parts);
  const mends = parts.mends.of(context.tenant, request);
  const targets = await rankTargets(mends.recall(route.targets), fitter);
  let call: MendingCall | undefined;
  const answer = await parts.router.run(targets, context, async (target) => {
    if (!target.account.isConfigured) throw notConfigured(target);
    call = await MendingCall.to(target, (mended) => fitter.fit(mended), mends);
    return call;
  });
  return { answer, target: call?.target };
}
