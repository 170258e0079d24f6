import type { ChatRequest } from '../../core/conversation.js';
import type { Attachment } from '../../core/media.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import type { Warnings } from '../../core/warnings.js';
import type { UploadRules } from '../../media/capacity/uploads.js';
import type { MediaSession } from '../../media/session.js';
import type { AttemptParts } from '../call/attempt.js';
import { estimatePromptTokens } from '../call/prompt-tokens.js';
import type { CallContext } from '../context.js';
import type { GatewayParts } from '../parts.js';
import type { Route } from '../routing/route.js';
import type { Target } from '../routing/target.js';
import { secondModelsFor } from '../second-models/second-models.js';

/** Only `send` calls a second model or uploads. `explain` lists those steps, `show` adds previews, and `count` sends files inline. */
export type Purpose = 'send' | 'explain' | 'show' | 'count';

export interface FittedMedia extends Pick<AttemptParts, 'uploads'> {
  request: ChatRequest;
  /** An estimate, for the attachments alone. */
  tokens: number;
}

/** The attachments of one request, for any operation. They are read once, and fitted anew to each target that is tried. */
export class MediaFitter {
  private readonly session: MediaSession;

  constructor(
    private readonly request: ChatRequest<Attachment>,
    route: Route,
    private readonly purpose: Purpose,
    private readonly context: CallContext,
    private readonly parts: GatewayParts,
  ) {
    const secondModels = secondModelsFor(route, context, parts);
    this.session = parts.media.open(request, { ...context, signal: context.cancellation.signal, secondModels });
  }

  /** How badly a target suits the media. Zero is best. */
  lossOn(target: Target): Promise<number> {
    return this.session.lossOn(target, this.uploadRules(this.fileStoreOf(target)));
  }

  /** What was done to each file goes into the trace. */
  async fit(target: Target, warnings: Warnings): Promise<FittedMedia> {
    const { context, purpose } = this;
    const { copies, models } = this.parts;
    const remote = this.fileStoreOf(target);
    const { request, reports, uploads } = await this.session.fit(target, {
      warnings,
      isDryRun: purpose !== 'send',
      withPreviews: purpose === 'show',
      uploads: this.uploadRules(remote),
      prompt: { tokens: () => estimatePromptTokens(this.request), answerTokens: this.request.maxTokens ?? 0 },
      alternatives: () => models.alternatives().filter(({ id }) => context.allowance.permits(id)),
    });
    context.trace.parts = reports;
    return {
      request,
      tokens: reports.reduce((sum, part) => sum + part.tokens, 0),
      uploads:
        remote && copies && uploads.length > 0 ? { pending: uploads, site: { copies, remote, target } } : undefined,
    };
  }

  private fileStoreOf({ account }: Target): RemoteFiles | undefined {
    const { media, copies, transport } = this.parts;
    const mayUpload = this.purpose === 'send' ? copies !== undefined : this.purpose !== 'count';
    return media.settings.upload === 'auto' && mayUpload ? transport.filesOf(account) : undefined;
  }

  private uploadRules(remote: RemoteFiles | undefined): UploadRules | undefined {
    return remote && { via: remote.via, thresholdBytes: this.parts.media.settings.uploadThresholdBytes };
  }
}
