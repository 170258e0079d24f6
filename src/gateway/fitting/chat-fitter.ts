import type { ChatRequest } from '../../core/conversation.js';
import { GatewayError } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import { hasAttachments } from '../../media/session.js';
import { Attempt, type AttemptParts } from '../call/attempt.js';
import { estimatePromptTokens } from '../call/prompt-tokens.js';
import type { CallContext } from '../context.js';
import { Ownership } from '../conversations/ownership.js';
import { TenantRecords } from '../conversations/tenant-records.js';
import type { GatewayParts } from '../parts.js';
import { underAlias } from '../routing/alias.js';
import { checkFallbackModels } from '../routing/fallback-models.js';
import type { Suitability } from '../routing/rank-targets.js';
import type { Route } from '../routing/route.js';
import { Target } from '../routing/target.js';
import { MediaFitter, type Purpose } from './media-fitter.js';
import { parseToolArguments } from './tool-arguments.js';

/** Two bytes each, in the request, in the text of the provider's body, and in its bytes. */
const BYTES_PER_REPEATED_CHAR = 6;

/** Fits one chat request to any target of its route: its media, its ids and the provider's rules. */
export class ChatFitter implements Suitability {
  readonly media?: MediaFitter;
  private readonly request: ChatRequest<Attachment>;
  private readonly records: TenantRecords;
  private readonly ownership: Ownership;

  constructor(
    request: ChatRequest<Attachment>,
    route: Route,
    private readonly purpose: Purpose,
    private readonly context: CallContext,
    private readonly parts: GatewayParts,
  ) {
    if (request.repeatedChars) context.memory.take(request.repeatedChars * BYTES_PER_REPEATED_CHAR);
    parseToolArguments(request, context.memory);
    this.request = route.alias ? underAlias(request, route.alias) : request;
    this.records = new TenantRecords(parts.responses, context.tenant);
    this.ownership = new Ownership(this.records, request);
    if (hasAttachments(request)) this.media = new MediaFitter(this.request, route, purpose, context, parts);
  }

  /** Those that hold what the request goes on from, and that speak its dialect if it needs that. */
  async able(targets: Target[]): Promise<Target[]> {
    const { ownership, request } = this;
    const holders = ownership.namesIds ? await ownership.narrow(targets) : targets;
    if (this.purpose === 'send' && ownership.willRecord) await this.records.checkWritable();
    const speakers = request.needsDialect ? holders.filter((target) => target.speaks(request.dialect)) : [];
    return speakers.length > 0 ? speakers : holders;
  }

  async fit(target: Target): Promise<Attempt> {
    if (target.profile.task !== 'chat') {
      throw new GatewayError('invalid_request', `${target.id} only transcribes. Choose a chat model.`, {
        param: 'model',
      });
    }
    const { request, context, ownership } = this;
    if ((request.native || request.nativeTools) && (request.dialect === 'chat' || target.speaks(request.dialect)))
      checkFallbackModels({ ...request.native, tools: request.nativeTools }, target, context.allowance);
    const warnings = context.trace.beginTarget(target.traced);
    context.trace.parts = [];
    const media = this.media && (await this.media.fit(target, warnings));
    const fitted = media?.request ?? (request as ChatRequest<never>);
    const endpoint = media ? onEndpoint(target, request) : target;
    const parts: AttemptParts = {
      transport: this.parts.transport,
      models: this.parts.models,
      warnings,
      estimateInput: () => estimatePromptTokens(request) + (media?.tokens ?? 0),
      recordIds: () => ownership.recorderFor(endpoint),
      uploads: media?.uploads,
    };
    if (!ownership.namesIds && request.dialect !== 'responses') return new Attempt(endpoint, fitted, parts);
    const attempt = new Attempt(endpoint, await ownership.addressedTo(endpoint, fitted, warnings), parts);
    await ownership.check(attempt.outbound);
    return attempt;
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
