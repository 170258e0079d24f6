import type { ChatRequest } from '../../core/conversation.js';
import { GatewayError } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { Warnings } from '../../core/warnings.js';
import type { Copies } from '../../files/copies.js';
import type { UploadRules } from '../../media/capacity/uploads.js';
import type { MediaPipeline } from '../../media/pipeline.js';
import { hasAttachments, type MediaSession } from '../../media/session.js';
import type { RecordStore } from '../../storage/expiring/record-store.js';
import { Attempt, type AttemptParts } from '../call/attempt.js';
import { estimatePromptTokens } from '../call/prompt-tokens.js';
import type { Transport } from '../call/transport.js';
import type { CallContext } from '../context.js';
import { Ownership } from '../conversations/ownership.js';
import { TenantRecords } from '../conversations/tenant-records.js';
import { underAlias } from '../routing/alias.js';
import { checkFallbackModels } from '../routing/fallback-models.js';
import type { ModelDirectory } from '../routing/models.js';
import { type Route, routeFor } from '../routing/route.js';
import type { Router } from '../routing/router.js';
import { Target } from '../routing/target.js';
import { secondModelsFor } from '../second-models/second-models.js';
import { parseToolArguments } from './tool-arguments.js';

export interface GatewayParts {
  models: ModelDirectory;
  router: Router;
  media: MediaPipeline;
  transport: Transport;
  copies?: Copies;
  /** What is remembered of each tenant's responses. */
  responses: RecordStore;
}

/** Only `send` calls a second model or uploads. `explain` lists those steps, `show` adds previews, and `count` sends files inline. */
export type Purpose = 'send' | 'explain' | 'show' | 'count';

/** Two bytes each, in the request, in the text of the provider's body, and in its bytes. */
const BYTES_PER_REPEATED_CHAR = 6;

/** One request on its way to a model. Its media is read once, and fitted anew to each target that is tried. */
export class Job {
  readonly route: Route;
  readonly request: ChatRequest<Attachment>;
  /** The target that was tried last. */
  fittedTo?: Target;
  private readonly session?: MediaSession;
  private readonly records: TenantRecords;
  private readonly ownership: Ownership;

  constructor(
    request: ChatRequest<Attachment>,
    private readonly context: CallContext,
    private readonly parts: GatewayParts,
  ) {
    this.route = routeFor(request.model, parts.models, context);
    if (request.repeatedChars) context.memory.take(request.repeatedChars * BYTES_PER_REPEATED_CHAR);
    parseToolArguments(request, context.memory);
    this.request = this.route.alias ? underAlias(request, this.route.alias) : request;
    this.records = new TenantRecords(parts.responses, context.tenant);
    this.ownership = new Ownership(this.records, request);
    if (hasAttachments(request)) {
      const secondModels = secondModelsFor(this.route, context, parts);
      this.session = parts.media.open(this.request, { ...context, signal: context.cancellation.signal, secondModels });
    }
  }

  /** In the alias's order, except that those which take the media as the kind that it is come first. */
  async targets(purpose: Purpose): Promise<Target[]> {
    const { session, route, request } = this;
    const holders = this.ownership.namesIds ? await this.ownership.narrow(route.targets) : route.targets;
    if (purpose === 'send' && this.ownership.willRecord) await this.records.checkWritable();
    const speakers = request.needsDialect ? holders.filter((target) => target.speaks(request.dialect)) : [];
    const able = speakers.length > 0 ? speakers : holders;
    if (!session || able.length === 1) return able;
    const ranked: { target: Target; loss: number }[] = [];
    for (const target of able) {
      ranked.push({ target, loss: await session.lossOn(target, this.uploadRules(this.remoteOf(target, purpose))) });
    }
    return ranked.sort((a, b) => a.loss - b.loss).map(({ target }) => target);
  }

  async fit(target: Target, purpose: Purpose): Promise<Attempt> {
    if (target.profile.task !== 'chat') {
      throw new GatewayError('invalid_request', `${target.id} only transcribes. Choose a chat model.`, {
        param: 'model',
      });
    }
    const { request, session, context } = this;
    if (request.native && target.speaks(request.dialect))
      checkFallbackModels(request.native, target, context.allowance);
    const { transport, copies, models } = this.parts;
    const warnings = new Warnings();
    Object.assign(context.trace, { target: target.traced, warnings: warnings.list, parts: [] });
    this.fittedTo = target;
    if (!session) {
      const estimateInput = (): number => estimatePromptTokens(request);
      return this.attempt(target, request as ChatRequest<never>, { transport, warnings, estimateInput });
    }

    const remote = this.remoteOf(target, purpose);
    const alternatives = (): Target[] => models.alternatives().filter(({ id }) => context.allowance.permits(id));
    const fitted = await session.fit(target, {
      warnings,
      isDryRun: purpose !== 'send',
      withPreviews: purpose === 'show',
      uploads: this.uploadRules(remote),
      alternatives,
    });
    context.trace.parts = fitted.reports;
    return this.attempt(onEndpoint(target, request), fitted.request, {
      transport,
      warnings,
      estimateInput: () => fitted.reports.reduce((sum, part) => sum + part.tokens, estimatePromptTokens(request)),
      uploads:
        remote && copies && fitted.uploads.length > 0
          ? { pending: fitted.uploads, site: { copies, remote, target } }
          : undefined,
    });
  }

  private async attempt(target: Target, request: ChatRequest, parts: AttemptParts): Promise<Attempt> {
    const { ownership } = this;
    parts.recordIds = () => ownership.recorderFor(target);
    if (!ownership.namesIds && request.dialect !== 'responses') return new Attempt(target, request, parts);
    const attempt = new Attempt(target, await ownership.addressedTo(target, request, parts.warnings), parts);
    await ownership.check(attempt.outbound);
    return attempt;
  }

  private remoteOf({ account }: Target, purpose: Purpose): RemoteFiles | undefined {
    const { media, copies, transport } = this.parts;
    return media.settings.upload === 'auto' && (purpose === 'send' ? copies : purpose !== 'count')
      ? transport.filesOf(account)
      : undefined;
  }

  private uploadRules(remote: RemoteFiles | undefined): UploadRules | undefined {
    return remote && { via: remote.via, thresholdBytes: this.parts.media.settings.uploadThresholdBytes };
  }
}

/** A profile describes a model on Chat Completions. On the Responses API its tool results may hold media too. */
function onEndpoint(target: Target, { dialect, messages }: ChatRequest<Attachment>): Target {
  const { account, model, profile, traced } = target;
  const keepsMedia = profile.traits.resultMediaOnResponses && target.speaks(dialect);
  if (!keepsMedia || !messages.some(({ role }) => role === 'tool')) return target;
  const tools: typeof profile.tools = { ...profile.tools, resultMedia: ['image', 'document'] };
  return new Target(account, model, { ...profile, tools }, traced.isListed);
}
