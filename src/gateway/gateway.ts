import type { ChatRequest } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment } from '../core/media.js';
import { Warnings } from '../core/warnings.js';
import type { MediaPipeline } from '../media/pipeline.js';
import { hasAttachments } from '../media/session.js';
import { ProviderFailure } from '../providers/failure.js';
import { assistantsFor } from './assistants.js';
import { call, callerError } from './call.js';
import type { Answer, CallContext } from './context.js';
import { estimatePromptTokens } from './estimate.js';
import { type Explanation, previewEvents, shortenMedia } from './explanation.js';
import { type ModelDirectory, notConfigured } from './models.js';
import { encodeFor, type Outbound, withoutReasoning } from './outbound.js';
import type { Target } from './target.js';
import type { Transport } from './transport.js';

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
    const outbound = await this.fit(request, target, warnings, context, false);
    try {
      return await call(this.transport, outbound, context);
    } catch (error) {
      const bare =
        error instanceof ProviderFailure && error.kind === 'stale-reasoning' && withoutReasoning(outbound.request);
      if (!bare) throw callerError(error, outbound, context);
      warnings.dropped('reasoning_details', 'the provider refused the signatures');
      const again = encodeFor(target, bare, warnings);
      return call(this.transport, again, context).catch((second: unknown) =>
        Promise.reject(callerError(second, again, context)),
      );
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
    isDryRun: boolean,
  ): Promise<Outbound> {
    if (target.profile.task !== 'chat') {
      throw new GatewayError('invalid_request', `${target.id} only transcribes. Choose a chat model.`, {
        param: 'model',
      });
    }
    const { trace } = context;
    trace.provider = target.account.name;
    trace.model = target.id;
    trace.warnings = warnings.list;
    if (!hasAttachments(request)) return encodeFor(target, request as ChatRequest<never>, warnings);

    const { transcriber, describer } = this.media.settings;
    const targetOf = (name?: string): Target | undefined => (name ? this.models.target(name) : undefined);
    const assistants = assistantsFor(
      { transcriber: targetOf(transcriber), describer: targetOf(describer) },
      this.transport,
      context,
    );
    const session = this.media.open(request, { ...context, assistants });
    const fitted = await session.fit(target, { warnings, isDryRun, alternatives: () => this.models.alternatives() });
    trace.parts = fitted.reports;
    return encodeFor(target, fitted.request, warnings);
  }
}
