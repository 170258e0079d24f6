import type { ChatRequest } from '../core/conversation.js';
import type { ReplyEvent } from '../core/events.js';
import type { Attachment } from '../core/media.js';
import { Warnings } from '../core/warnings.js';
import type { MediaPipeline } from '../media/pipeline.js';
import { ProviderFailure } from '../providers/failure.js';
import { restoring, showsInFrames } from '../providers/prepare/restore.js';
import type { Answer, CallContext } from './context.js';
import { estimatePromptTokens } from './estimate.js';
import { type Explanation, previewEvents, shortenMedia } from './explanation.js';
import { type ModelDirectory, notConfigured } from './models.js';
import { encodeFor, type Outbound, withoutReasoning } from './outbound.js';
import type { Target } from './target.js';
import type { Transport } from './transport.js';
import { upstreamError } from './upstream-error.js';

/** Takes a neutral request to a model, and brings back its events. */
export class Gateway {
  constructor(
    readonly models: ModelDirectory,
    private readonly media: MediaPipeline,
    private readonly transport: Transport,
  ) {}

  /** Resolves once the provider has begun to answer, so that an early failure can still be an HTTP error. */
  async chat(request: ChatRequest<Attachment>, context: CallContext): Promise<Answer> {
    const { targets, isPreview } = this.models.route(request.model);
    if (isPreview) {
      const explanation = await this.explain(request, context);
      context.trace.model = `preview/${explanation.model}`;
      return { model: context.trace.model, relays: false, events: previewEvents(explanation) };
    }
    const [target] = targets;
    if (!target.account.isConfigured) throw notConfigured(target);
    const warnings = new Warnings();
    const outbound = await this.fit(request, target, warnings, context);
    try {
      return await this.send(outbound, context);
    } catch (error) {
      if (!(error instanceof ProviderFailure)) throw error;
      const bare = error.kind === 'stale-reasoning' && withoutReasoning(outbound.request);
      if (!bare) throw failed(error, outbound, context);
      warnings.dropped('reasoning_details', 'the provider refused the signatures');
      const again = encodeFor(target, bare, warnings);
      return this.send(again, context).catch((second: unknown) => Promise.reject(failed(second, again, context)));
    }
  }

  async explain(request: ChatRequest<Attachment>, context: CallContext): Promise<Explanation> {
    const [target] = this.models.route(request.model).targets;
    const { wire } = await this.fit(request, target, new Warnings(), context, true);
    const { parts, warnings } = context.trace;
    const input = parts.reduce((sum, part) => sum + part.tokens, estimatePromptTokens(request));
    return {
      model: target.id,
      provider: target.account.name,
      parts,
      warnings,
      estimated_input_tokens: input,
      estimated_cost_usd: (await target.tariff())?.({ input, output: 0 }) ?? null,
      request: { url: wire.url, body: shortenMedia(wire.body) },
    };
  }

  private async fit(
    request: ChatRequest<Attachment>,
    target: Target,
    warnings: Warnings,
    context: CallContext,
    hashAll = false,
  ): Promise<Outbound> {
    const { trace } = context;
    trace.provider = target.account.name;
    trace.model = target.id;
    trace.warnings = warnings.list;
    const fitted = await this.media
      .open(request, context)
      .fit(target, { warnings, hashAll, alternatives: () => this.models.alternatives() });
    trace.parts = fitted.reports;
    return encodeFor(target, fitted.request, warnings);
  }

  private async send(outbound: Outbound, context: CallContext): Promise<Answer> {
    const { target, wire, disguises } = outbound;
    const { trace, signal } = context;
    trace.attempts++;
    const relays = wire.relays === true && !showsInFrames(disguises);
    const batches = this.transport.events({
      account: target.account,
      wire,
      signal,
      through: (emit) => restoring(disguises, (event) => (event.type === 'relay' && !relays ? undefined : emit(event))),
    });
    const [first, tariff] = await Promise.all([batches.next(), target.tariff()]);

    async function* events(): AsyncGenerator<ReplyEvent[]> {
      try {
        for (let next = first; !next.done; next = await batches.next()) {
          for (const event of next.value) {
            if (event.type === 'usage') {
              trace.usage = event.usage;
              trace.costUsd = tariff?.(event.usage);
            } else if (event.type !== 'start' && event.type !== 'relay') trace.firstTokenAt ??= performance.now();
          }
          yield next.value;
        }
      } catch (error) {
        throw failed(error, outbound, context);
      } finally {
        await batches.return();
      }
    }
    return { model: target.model, relays, events: events() };
  }
}

function failed(error: unknown, { target, request, wire }: Outbound, { trace }: CallContext): unknown {
  if (!(error instanceof ProviderFailure)) return error;
  trace.failures.push({ model: target.id, kind: error.kind, status: error.status });
  return upstreamError(error, target, { request, body: wire.body });
}
