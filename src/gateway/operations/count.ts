import type { ChatRequest } from '../../core/conversation.js';
import type { Attachment } from '../../core/media.js';
import { writeJson } from '../../core/spliced-json.js';
import { ProviderFailure } from '../../providers/failure.js';
import type { CallContext } from '../context.js';
import { Continuations } from '../conversations/continuations.js';
import { ChatFitter } from '../fitting/chat-fitter.js';
import type { GatewayParts } from '../parts.js';
import { rankTargets } from '../routing/rank-targets.js';
import { routeFor } from '../routing/route.js';

/** The provider's own count where it has a counter, and otherwise our estimate, with a warning. */
export async function countTokens(
  request: ChatRequest<Attachment>,
  context: CallContext,
  parts: GatewayParts,
): Promise<number> {
  const { cancellation, trace } = context;
  const route = routeFor(request.model, parts.models, context);
  const whole = await new Continuations(parts.responses, context.tenant, context.memory).recall(request);
  const fitter = new ChatFitter(whole, route, 'count', context, parts);
  const [target] = await rankTargets(parts.mends.of(context.tenant, request).recall(route.targets), fitter);
  const attempt = await fitter.fit(target);
  const { transport, warnings, estimateInput } = attempt.parts;
  const counter = attempt.outbound.wire.counter?.();
  // Counting calls no second model, so their text is not there to be counted.
  const isWhole = !trace.parts.some(({ steps }) =>
    steps.some(({ action }) => action === 'transcribe' || action === 'describe'),
  );
  if (counter && isWhole && target.account.isConfigured && !route.isPreview) {
    try {
      const count = counter.decode(
        await transport.postJson(target.account, counter, writeJson(counter.body), cancellation),
      );
      if (count !== undefined) return count;
    } catch (error) {
      if (!(error instanceof ProviderFailure)) throw error;
    }
  }
  warnings.changed('input_tokens', 'this is an estimate, since the provider gave no count');
  return estimateInput();
}
