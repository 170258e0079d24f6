import type { ModelProfile } from '../catalog/profile.js';
import { mapConcurrently } from '../core/concurrency.js';
import type { ChatRequest, Message } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment, MediaPolicy, PartReport } from '../core/media.js';
import type { Warnings } from '../core/warnings.js';
import type { InputLimits, PlanContext } from './capacity/plan-context.js';
import type { UploadRules } from './capacity/uploads.js';
import { type ConversationParts, type PendingUpload, toConversationParts } from './deliver/conversation-parts.js';
import { copyOf, type FittedAttachment } from './deliver/fitted-attachment.js';
import { meteredConverter } from './deliver/metered.js';
import { perform, type TaskContext } from './deliver/perform.js';
import { isUndeliverable, placeholder } from './deliver/placeholder.js';
import { Previews } from './deliver/previews.js';
import { RequestImageFitter } from './deliver/request-image-fitter.js';
import type { PartPlan } from './formats/part-plan.js';
import type { InspectedFile } from './inspect/inspected-file.js';
import type { Loader } from './inspect/loader.js';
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
  private readonly attachments: Attachment[];
  /** For what is made for one model, and dropped when the next is tried. */
  private readonly memory: ReusableLease;
  private textBytes?: number;

  constructor(
    private readonly request: ChatRequest<Attachment>,
    private readonly context: SessionContext,
  ) {
    this.memory = new ReusableLease(context.memory);
    const isAttachment = (part: { type: string }): part is Attachment => part.type === 'attachment';
    this.turns = request.messages.map(({ parts }) => [...parts].filter(isAttachment)).filter((turn) => turn.length > 0);
    this.attachments = this.turns.flat();
    if (this.attachments.length > MAX_PARTS) {
      const message = `The request has ${this.attachments.length} media parts, and the limit is ${MAX_PARTS}. Send fewer.`;
      throw new GatewayError('invalid_request', message, { param: this.attachments[MAX_PARTS]?.param });
    }
  }

  async fit(
    target: MediaTarget,
    { warnings, alternatives, isDryRun, withPreviews, uploads }: FitOptions,
  ): Promise<FittedRequest> {
    const { profile } = target;
    const results = new Map<Attachment, FittedAttachment>();
    /** Work on one part. Its failure names the part, or under the policy leaves a placeholder. */
    const attempt = async <T>(
      attachment: Attachment,
      work: () => T,
      inspected?: InspectedFile,
    ): Promise<Awaited<T> | undefined> => {
      try {
        return results.has(attachment) ? undefined : await work();
      } catch (error) {
        if (!isUndeliverable(error)) throw error;
        if (this.context.policy.onError === 'reject') throw error.at(attachment.param);
        results.set(attachment, placeholder(attachment, inspected, error));
        return undefined;
      }
    };

    // Each stage ends for all parts before the next begins, so that nothing costly is done for a request that must fail.
    const { loader, converters, runInChild } = this.context;
    for (const attachment of this.attachments) await attempt(attachment, () => loader.locate(attachment));
    const loaded = await mapConcurrently(this.attachments, PARALLEL_LOADS, async (attachment) => {
      const inspected = await attempt(attachment, () => loader.load(attachment, profile));
      if (isDryRun) await inspected?.payload?.sha256();
      return inspected ? { attachment, inspected } : [];
    });
    const parts = loaded.flat();

    const context = { ...this.planContext(profile), uploads };
    const plans = plan(
      parts.map((part) => part.inspected),
      context,
    );
    for (const [index, { attachment, inspected }] of parts.entries()) {
      const refused = plans[index] as PartPlan;
      if ('tasks' in refused) continue;
      const error = refusalError(inspected, refused, { refusing: target.id, others: alternatives() }, context);
      await attempt(attachment, () => Promise.reject(error), inspected);
    }

    const { memory } = this;
    memory.reuse();
    const taskContext: TaskContext = {
      convert: meteredConverter(converters, { ...this.context, memory }),
      memory,
      describes: !profile.input.includes('image'),
      isDryRun,
    };
    await mapConcurrently(parts, PARALLEL_CONVERSIONS, async ({ attachment, inspected }, index) => {
      const work = plans[index] as PartPlan;
      const fitted =
        'tasks' in work && (await attempt(attachment, () => perform(inspected, work, taskContext), inspected));
      if (!fitted) return;
      results.set(attachment, fitted);
      if (fitted.cache === 'miss') await loader.forgetIfDeleted(inspected);
    });
    const fittedOf = (attachment: Attachment): FittedAttachment => results.get(attachment) as FittedAttachment;
    await this.fitTogether(results, (turns) => new RequestImageFitter(turns, context, taskContext, runInChild).fit());

    const delivered = new Map(
      this.attachments.map((each) => [each, toConversationParts(fittedOf(each), profile, warnings)]),
    );
    for (const part of [...delivered.values()].flatMap((each) => each.parts)) {
      if (part.type === 'text') memory.take(bodyBytesOf(part.text));
    }
    if (withPreviews) {
      const previews = new Previews(taskContext, runInChild);
      for (const [attachment, { report }] of delivered) await previews.add(report, fittedOf(attachment));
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
      this.context.loader.load(attachment, profile).catch(() => []),
    );
    const plans = plan(loaded.flat(), { ...this.planContext(profile), uploads });
    return plans.reduce((worst, each) => Math.max(worst, 'tasks' in each ? Number(each.changesKind ?? false) : 2), 0);
  }

  /** Damage deep in a picture may show only here. Under the policy it is left out, and the rest are fitted again. */
  private async fitTogether(
    results: Map<Attachment, FittedAttachment>,
    fit: (turns: FittedAttachment[][]) => Promise<void>,
  ): Promise<void> {
    const turns = this.turns.map((turn) => turn.map((each) => copyOf(results.get(each) as FittedAttachment)));
    try {
      await fit(turns);
    } catch (error) {
      const mayLeaveOut = this.context.policy.onError === 'placeholder';
      if (!mayLeaveOut || !isUndeliverable(error) || error.code !== 'invalid_media') throw error;
      const [damaged, fitted] =
        [...results].find(([{ param }, each]) => param === error.param && !each.isPlaceholder) ?? [];
      if (!damaged) throw error;
      results.set(damaged, placeholder(damaged, fitted?.inspected, error));
      return this.fitTogether(results, fit);
    }
    for (const [index, fitted] of turns.flat().entries()) results.set(this.attachments[index] as Attachment, fitted);
  }

  private planContext(profile: ModelProfile): PlanContext {
    const { policy, limits, secondModels } = this.context;
    const canTranscribe = secondModels.transcriber !== undefined;
    this.textBytes ??= textBytesOf(this.request);
    return {
      profile,
      policy,
      limits,
      textBytes: this.textBytes,
      canTranscribe,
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
