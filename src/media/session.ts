import type { ModelProfile } from '../catalog/profile.js';
import { mapConcurrently } from '../core/concurrency.js';
import type { ChatRequest, Message } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment, MediaPolicy, PartReport } from '../core/media.js';
import type { Warnings } from '../core/warnings.js';
import type { InputLimits, PlanContext } from './capacity/plan-context.js';
import type { UploadRules } from './capacity/uploads.js';
import { type ConversationParts, type PendingUpload, toConversationParts } from './deliver/conversation-parts.js';
import type { FittedAttachment } from './deliver/fitted-attachment.js';
import { FittedFiles } from './deliver/fitted-files.js';
import { type DeliveredMember, joinMembers } from './deliver/join-members.js';
import { meteredConverter } from './deliver/metered.js';
import { perform, type TaskContext } from './deliver/perform.js';
import { Previews } from './deliver/previews.js';
import { RequestImageFitter } from './deliver/request-image-fitter.js';
import { type PromptSize, RequestTextFitter } from './deliver/request-text-fitter.js';
import type { PartPlan } from './formats/part-plan.js';
import type { InspectedFile } from './inspect/inspected-file.js';
import type { Loader } from './inspect/loader.js';
import { type UnpackedFile, Unpacker } from './inspect/unpacker.js';
import { plan } from './plan/plan.js';
import { type MediaTarget, refusalError } from './plan/refusal.js';
import type { ChildRunner } from './run/child-task.js';
import type { ConvertContext, Converters } from './run/converters.js';
import { ReusableLease } from './run/reusable-lease.js';
import { bodyBytesOf, jsonBytesOf } from './run/text-size.js';

const MAX_PARTS = 1000;
const PARALLEL_LOADS = 16;
/** So that one request cannot fill the converters' queue. */
const PARALLEL_CONVERSIONS = 4;

export interface SessionContext extends ConvertContext {
  policy: MediaPolicy;
  limits: InputLimits;
  canOcr: boolean;
  loader: Loader;
  converters: Converters;
  runInChild: ChildRunner;
}

export interface FitOptions {
  warnings: Warnings;
  /** The models to suggest when this one cannot take a part. */
  alternatives(): MediaTarget[];
  /** Calls no provider, and hashes every file for its report. */
  isDryRun: boolean;
  withPreviews: boolean;
  prompt: PromptSize;
  /** Absent when nothing may be uploaded to this provider. */
  uploads?: UploadRules;
}

export interface FittedRequest {
  request: ChatRequest;
  reports: PartReport[];
  uploads: PendingUpload[];
}

/** The media of one request, which can be fitted to one model after another. */
export class MediaSession {
  /** By message. */
  private readonly turns: Attachment[][];
  private readonly isToolResult: boolean[];
  private readonly attachments: Attachment[];
  /** For what is made for one model, and dropped when the next is tried. */
  private readonly memory: ReusableLease;
  private readonly unpacker: Unpacker;
  private textBytes?: number;

  constructor(
    private readonly request: ChatRequest<Attachment>,
    private readonly context: SessionContext,
  ) {
    this.memory = new ReusableLease(context.memory);
    const { limits, converters, runInChild } = context;
    this.unpacker = new Unpacker({ limits, runInChild, convert: meteredConverter(converters, context) });
    const isAttachment = (part: { type: string }): part is Attachment => part.type === 'attachment';
    const messages = request.messages.filter(({ parts }) => parts.some(isAttachment));
    this.turns = messages.map(({ parts }) => [...parts].filter(isAttachment));
    this.isToolResult = messages.map(({ role }) => role === 'tool');
    this.attachments = this.turns.flat();
    if (this.attachments.length > MAX_PARTS) {
      const message = `The request has ${this.attachments.length} media parts, and the limit is ${MAX_PARTS}. Send fewer.`;
      throw new GatewayError('invalid_request', message, { param: this.attachments[MAX_PARTS]?.param });
    }
  }

  async fit(
    target: MediaTarget,
    { warnings, alternatives, isDryRun, withPreviews, uploads, prompt }: FitOptions,
  ): Promise<FittedRequest> {
    const { profile } = target;
    const { loader, converters, runInChild, policy } = this.context;
    const results = new FittedFiles(policy);

    // Each stage ends for all parts before the next begins, so that nothing costly is done for a request that must fail.
    for (const attachment of this.attachments) await results.attempt(attachment, () => loader.locate(attachment));
    const loaded = await mapConcurrently(this.attachments, PARALLEL_LOADS, async (attachment) => {
      const inspected = await results.attempt(attachment, () => loader.load(attachment, profile));
      if (isDryRun) await inspected?.payload?.sha256();
      return inspected ? { attachment, inspected } : [];
    });
    const unpacked = await mapConcurrently(loaded.flat(), PARALLEL_CONVERSIONS, async ({ attachment, inspected }) =>
      results.enter(attachment, await results.attempt(attachment, () => this.unpack(inspected), inspected)),
    );
    const parts = unpacked.flat();

    const context = { ...this.planContext(profile), uploads };
    const plans = plan(
      parts.map((part) => part.inspected),
      context,
    );
    const modelsFor = ({ member }: InspectedFile): { refusing: string; others: MediaTarget[] } => ({
      refusing: target.id,
      others: member ? [] : alternatives(),
    });
    for (const [index, { attachment, inspected }] of parts.entries()) {
      const refused = plans[index] as PartPlan;
      if ('tasks' in refused) continue;
      results.fail(attachment, refusalError(inspected, refused, modelsFor(inspected), context), inspected);
    }

    const { memory } = this;
    memory.reuse();
    const taskContext: TaskContext = {
      convert: meteredConverter(converters, { ...this.context, memory }),
      memory,
      describes: !profile.input.includes('image'),
      hasDescriber: context.describer !== undefined,
      refuse: (inspected, refusal) =>
        refusalError(inspected, refusal, modelsFor(inspected), { ...context, canOcr: false }),
      isDryRun,
    };
    await mapConcurrently(parts, PARALLEL_CONVERSIONS, async ({ attachment, inspected }, index) => {
      const work = plans[index] as PartPlan;
      const fitted =
        'tasks' in work && (await results.attempt(attachment, () => perform(inspected, work, taskContext), inspected));
      if (fitted) results.set(attachment, fitted);
    });
    await results.fitTogether(this.turns, async (turns) => {
      // Text gets the context that the pictures leave, and the pictures get the bytes that the text leaves.
      const images = new RequestImageFitter(turns, this.isToolResult, context, taskContext, runInChild);
      await images.fitNumber(prompt);
      await new RequestTextFitter(turns, context, taskContext).fit(prompt);
      await images.fitSizes();
    });

    const previews = withPreviews ? new Previews(taskContext, runInChild) : undefined;
    const delivered = new Map<Attachment, ConversationParts>();
    for (const attachment of this.attachments) {
      delivered.set(attachment, await this.deliver(attachment, results.of(attachment), profile, warnings, previews));
    }
    const messages = this.request.messages.map((message) => ({
      ...message,
      parts: [...message.parts].flatMap((part): object | object[] =>
        part.type === 'attachment' ? (delivered.get(part) as ConversationParts).parts : part,
      ),
    }));
    return {
      request: { ...this.request, messages: messages as Message[] },
      reports: [...delivered.values()].map(({ report }) => report),
      uploads: [...delivered.values()].flatMap((each) => each.uploads),
    };
  }

  /** How badly a model suits the media: 0 if every part keeps its kind, 1 if some become another, 2 if one is refused. */
  async lossOn({ profile }: MediaTarget, uploads: UploadRules | undefined): Promise<number> {
    // A part that cannot be read is the same for every model, and `fit` reports it.
    const loaded = await mapConcurrently(this.attachments, PARALLEL_LOADS, (attachment) =>
      this.context.loader
        .load(attachment, profile)
        .then((inspected) => this.unpack(inspected))
        .catch(() => []),
    );
    const files = loaded.flat().flatMap(({ file, failure }) => (failure ? [] : file));
    const plans = plan(files, { ...this.planContext(profile), uploads });
    return plans.reduce((worst, each) => Math.max(worst, 'tasks' in each ? Number(each.changesKind ?? false) : 2), 0);
  }

  /** `files` are the attachment's own result, and then its members'. */
  private async deliver(
    attachment: Attachment,
    files: FittedAttachment[],
    profile: ModelProfile,
    warnings: Warnings,
    previews: Previews | undefined,
  ): Promise<ConversationParts> {
    const { inspected } = files[0] as FittedAttachment;
    if (inspected && files.some(({ cache }) => cache === 'miss')) await this.context.loader.forgetIfDeleted(inspected);
    const ready: DeliveredMember[] = [];
    for (const fitted of files) {
      const each = toConversationParts(fitted, profile, warnings);
      for (const part of each.parts) if (part.type === 'text') this.memory.take(bodyBytesOf(part.text));
      await previews?.add(each.report, fitted);
      ready.push({ ...each, path: fitted.inspected?.member?.path ?? '' });
    }
    return joinMembers(attachment, ready[0] as ConversationParts, ready.slice(1));
  }

  private async unpack(file: InspectedFile): Promise<UnpackedFile[]> {
    return this.context.policy.convert === 'auto' ? this.unpacker.unpack(file) : [{ file }];
  }

  private planContext(profile: ModelProfile): PlanContext {
    const { policy, limits, canOcr, secondModels } = this.context;
    const canTranscribe = secondModels.transcriber !== undefined;
    this.textBytes ??= textBytesOf(this.request);
    return {
      profile,
      policy,
      limits,
      textBytes: this.textBytes,
      canTranscribe,
      canOcr,
      describer: secondModels.describer?.profile,
    };
  }
}

export function hasAttachments(request: ChatRequest<Attachment>): boolean {
  return request.messages.some(({ parts }) => parts.some((part) => part.type === 'attachment'));
}

/** The size of the request without its attachments. Our own spelling is as long as any provider's. */
function textBytesOf(request: ChatRequest<Attachment>): number {
  const messages = request.messages.map(({ parts }) => parts.filter((part) => part.type !== 'attachment'));
  return jsonBytesOf({ ...request, messages }) + 128 * messages.length + 4096;
}
