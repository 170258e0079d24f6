import type { ChatRequest } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment } from '../core/media.js';
import type { RemoteFiles } from '../core/remote-files.js';
import { Warnings } from '../core/warnings.js';
import type { Copies } from '../files/copies.js';
import type { MediaPipeline } from '../media/pipeline.js';
import { hasAttachments } from '../media/session.js';
import { assistantsFor } from './assistants.js';
import { Attempt } from './attempt.js';
import { callerError } from './call.js';
import type { Answer, CallContext } from './context.js';
import { estimatePromptTokens } from './estimate.js';
import { type Explanation, previewEvents, shortenMedia } from './explanation.js';
import { type ModelDirectory, notConfigured } from './models.js';
import type { Target } from './target.js';
import type { Transport } from './transport.js';

/** Takes a neutral request to a model, and brings back its events. */
export class Gateway {
  constructor(
    readonly models: ModelDirectory,
    private readonly parts: { media: MediaPipeline; transport: Transport; copies?: Copies },
  ) {}

  /** The file store of a provider, if it has one. */
  remoteFiles(account: string): RemoteFiles | undefined {
    return this.models.account(account)?.provider.files?.({ dispatcher: this.parts.transport.agent });
  }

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
    const attempt = await this.fit(request, target, context, false);
    try {
      return await attempt.send(this.parts.transport, context);
    } catch (error) {
      throw callerError(error, attempt.outbound, context);
    }
  }

  async explain(request: ChatRequest<Attachment>, context: CallContext): Promise<Explanation> {
    const [target] = this.models.route(request.model).targets;
    const { wire } = (await this.fit(request, target, context, true)).outbound;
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
    context: CallContext,
    isDryRun: boolean,
  ): Promise<Attempt> {
    if (target.profile.task !== 'chat') {
      throw new GatewayError('invalid_request', `${target.id} only transcribes. Choose a chat model.`, {
        param: 'model',
      });
    }
    const { trace } = context;
    const warnings = new Warnings();
    trace.provider = target.account.name;
    trace.model = target.id;
    trace.warnings = warnings.list;
    if (!hasAttachments(request)) return new Attempt(target, request as ChatRequest<never>, warnings);

    const { media, transport, copies } = this.parts;
    const { transcriber, describer, upload, uploadThresholdBytes: thresholdBytes } = media.settings;
    const targetOf = (name?: string): Target | undefined => (name ? this.models.target(name) : undefined);
    const assistants = assistantsFor(
      { transcriber: targetOf(transcriber), describer: targetOf(describer) },
      transport,
      context,
    );
    const remote = upload === 'auto' && (copies || isDryRun) ? this.remoteFiles(target.account.name) : undefined;
    const fitted = await media.open(request, { ...context, assistants }).fit(target, {
      warnings,
      isDryRun,
      uploads: remote && { via: remote.via, thresholdBytes },
      alternatives: () => this.models.alternatives(),
    });
    trace.parts = fitted.reports;
    const site = remote && copies && fitted.uploads.length > 0 ? { copies, remote, target } : undefined;
    return new Attempt(target, fitted.request, warnings, site && { pending: fitted.uploads, site });
  }
}
