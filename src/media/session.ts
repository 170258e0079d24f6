import type { ModelProfile } from '../catalog/profile.js';
import { mapConcurrently } from '../core/concurrency.js';
import type { ChatRequest, Content, Message } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment, MediaPolicy, PartReport } from '../core/media.js';
import type { Payload } from '../core/payload.js';
import type { Warnings } from '../core/warnings.js';
import type { TextFacts } from './facts.js';
import { fitHints } from './hints.js';
import { decodeText } from './inspect/text.js';
import type { Loader } from './loader.js';
import type { Misfit } from './plan/misfit.js';
import { type PartPlan, plan } from './plan/plan.js';
import { estimateTokens } from './plan/tokens.js';
import type { Subject } from './subject.js';

const MAX_PARTS = 1000;
const PARALLEL_LOADS = 16;

export interface MediaTarget {
  id: string;
  profile: ModelProfile;
}

export interface FitOptions {
  warnings: Warnings;
  /** The models to suggest when this one cannot take a part. */
  alternatives(): MediaTarget[];
  /** Whether every file is hashed for its report, which serving does only when it has to. */
  hashAll?: boolean;
}

export interface Fitted {
  request: ChatRequest;
  reports: PartReport[];
}

/** The media of one request, which can be fitted to one model after another. */
export class MediaSession {
  private readonly attachments: Attachment[];

  constructor(
    private readonly request: ChatRequest<Attachment>,
    private readonly loader: Loader,
    readonly policy: MediaPolicy,
  ) {
    this.attachments = attachmentsOf(request);
    if (this.attachments.length > MAX_PARTS) {
      const message = `The request has ${this.attachments.length} media parts, and the limit is ${MAX_PARTS}. Send fewer.`;
      throw new GatewayError('invalid_request', message, { param: this.attachments[MAX_PARTS]?.param });
    }
  }

  async fit(target: MediaTarget, options: FitOptions): Promise<Fitted> {
    const named = async <T>(attachment: Attachment, work: () => T): Promise<Awaited<T>> => {
      try {
        return await work();
      } catch (error) {
        throw error instanceof GatewayError ? error.at(attachment.param) : error;
      }
    };
    for (const attachment of this.attachments) await named(attachment, () => this.loader.locate(attachment));
    const subjects = await mapConcurrently(this.attachments, PARALLEL_LOADS, (attachment) =>
      named(attachment, () => this.loader.load(attachment, target.profile)),
    );
    const plans = plan(subjects, target.profile, 0);
    const results = await mapConcurrently(subjects, 1, (subject, index) =>
      named(subject.attachment, () => deliver(subject, plans[index] as PartPlan, target, options)),
    );
    const contents = new Map(this.attachments.map((attachment, index) => [attachment, results[index]?.content]));
    const messages = this.request.messages.map((message) => ({
      ...message,
      parts: message.parts.map((part) => (part.type === 'attachment' ? contents.get(part) : part)),
    }));
    return {
      request: { ...this.request, messages: messages as Message[] },
      reports: results.map((result) => result.report),
    };
  }
}

export function attachmentsOf(request: ChatRequest<Attachment>): Attachment[] {
  const attachments: Attachment[] = [];
  for (const message of request.messages) {
    for (const part of message.parts) if (part.type === 'attachment') attachments.push(part);
  }
  return attachments;
}

async function deliver(
  subject: Subject,
  partPlan: PartPlan,
  target: MediaTarget,
  options: FitOptions,
): Promise<{ content: Content; report: PartReport }> {
  if (partPlan.action === 'refuse') throw refusal(subject, partPlan.misfit, target, options);
  const { attachment, facts, steps } = subject;
  const { param, cache, native, filename } = attachment;
  const payload = subject.payload as Payload;
  if (options.hashAll) await subject.payload?.sha256();
  const detected = facts.kind === 'link' ? { mime: facts.mime } : { ...facts, sha256: payload.knownSha256 };
  const report = { param, detected, steps, cache: subject.cache, outputs: [{ mime: facts.mime }] };
  if (partPlan.action === 'text') {
    const name = filename ? ` name=${JSON.stringify(filename)}` : '';
    const text = `<file${name}>\n${await decodeText(payload, facts as TextFacts)}\n</file>`;
    const tokens = estimateTokens(facts, {}, target.profile);
    return { content: { type: 'text', text, cache }, report: { ...report, delivery: 'text', tokens } };
  }
  const { kind } = partPlan;
  const hints = fitHints(attachment.hints, kind, target.profile, options.warnings);
  const delivery = facts.kind === 'link' ? { via: facts.via, uri: facts.uri } : ({ via: 'inline', payload } as const);
  return {
    content: { type: 'media', param, kind, mime: facts.mime, filename, delivery, hints, cache, native },
    report: { ...report, delivery: delivery.via, tokens: estimateTokens(facts, hints, target.profile) },
  };
}

function refusal(subject: Subject, misfit: Misfit, target: MediaTarget, options: FitOptions): GatewayError {
  const others = options
    .alternatives()
    .filter((other) => other.id !== target.id && plan([subject], other.profile, 0)[0]?.action !== 'refuse')
    .map((other) => other.id);
  const wayOut = others.length > 0 ? ` These models take it: ${others.join(', ')}.` : '';
  return new GatewayError(
    misfit.code,
    `This ${subject.facts.mime} cannot go to ${target.id}, because ${misfit.reason}.${wayOut}`,
  );
}
