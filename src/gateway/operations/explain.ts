import type { ChatRequest } from '../../core/conversation.js';
import type { Attachment } from '../../core/media.js';
import type { CallContext } from '../context.js';
import { ChatFitter } from '../fitting/chat-fitter.js';
import type { GatewayParts } from '../parts.js';
import { rankTargets } from '../routing/rank-targets.js';
import { routeFor } from '../routing/route.js';
import { type Explanation, shortenMedia } from './explanation.js';

/** Does all that a chat does before its first call to a provider, and says what it would send. */
export async function explain(
  request: ChatRequest<Attachment>,
  context: CallContext,
  parts: GatewayParts,
  withPreviews = false,
): Promise<Explanation> {
  const route = routeFor(request.model, parts.models, context);
  const fitter = new ChatFitter(request, route, withPreviews ? 'show' : 'explain', context, parts);
  const [target] = await rankTargets(parts.mends.of(context.tenant, request).recall(route.targets), fitter);
  const attempt = await fitter.fit(target);
  const { inputTokens, cost } = await attempt.estimate();
  const { url, body } = attempt.outbound.wire;
  return {
    model: target.id,
    provider: target.account.name,
    parts: context.trace.parts,
    warnings: context.trace.warnings,
    estimated_input_tokens: inputTokens,
    estimated_cost_usd: cost?.inputUsd ?? null,
    request: { url, body: shortenMedia(body) },
  };
}
