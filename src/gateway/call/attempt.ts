import type { Estimate } from '../../core/allowance.js';
import type { ChatRequest } from '../../core/conversation.js';
import { addUsage, type ReplyEvent } from '../../core/events.js';
import { writeJson } from '../../core/spliced-json.js';
import type { ProviderCall } from '../../core/trace.js';
import type { Warnings } from '../../core/warnings.js';
import type { PendingUpload } from '../../media/deliver/conversation-parts.js';
import { ProviderFailure } from '../../providers/failure.js';
import type { Answer, CallContext } from '../context.js';
import type { ModelDirectory } from '../routing/models.js';
import type { Target } from '../routing/target.js';
import { estimateChat } from './call-estimate.js';
import { loggedFailure } from './clean-failure.js';
import { encodeFor, type Outbound, withoutReasoning } from './outbound.js';
import { placeUploads, type UploadSite } from './place-uploads.js';
import { ReplyReader, type ReplyWatcher } from './reply-reader.js';
import { RunningCharge } from './running-charge.js';
import type { Transport } from './transport.js';
import { upstreamError } from './upstream-error.js';

export interface AttemptParts {
  transport: Transport;
  /** For pricing the models that a provider may fall back to. */
  models?: ModelDirectory;
  warnings: Warnings;
  estimateInput(): number;
  /** Absent for a second model, whose ids the caller never sees. */
  recordIds?(): { note(event: ReplyEvent): void; flush: ReplyWatcher['beforeRelease'] };
  uploads?: { pending: PendingUpload[]; site: UploadSite };
}

/** A request fitted to one target. Making one proves that the request is valid there, and sends nothing. */
export class Attempt {
  outbound: Outbound;
  private isPlaced = false;
  /** The refusals that have been mended once already. */
  private readonly mended: ProviderFailure['kind'][] = [];

  constructor(
    readonly target: Target,
    request: ChatRequest,
    readonly parts: AttemptParts,
  ) {
    this.outbound = encodeFor(target, request, parts.warnings);
  }

  /**
   * Resolves once the provider has begun to answer. Until then a failure is a `ProviderFailure`, which can be retried;
   * afterwards it comes out of the events, as an error for the caller. A lost copy and a refused signature are each
   * mended once, unseen.
   */
  async send(context: CallContext, lostCopy?: ProviderFailure): Promise<Answer> {
    const call: ProviderCall = { model: this.target.id, startedAt: performance.now() };
    context.trace.calls.push(call);
    const { uploads, warnings } = this.parts;
    try {
      if (uploads && (!this.isPlaced || lostCopy)) {
        await placeUploads(uploads.pending, uploads.site, context, this.isPlaced ? lostCopy : undefined);
        this.outbound = encodeFor(this.target, this.outbound.request, warnings);
        this.isPlaced = true;
      }
      return await this.call(call, context);
    } catch (error) {
      this.end(call, error);
      if (!(error instanceof ProviderFailure) || this.mended.includes(error.kind)) throw error;
      this.mended.push(error.kind);
      if (error.kind === 'stale-file' && uploads) return this.send(context, error);
      const bare = error.kind === 'stale-reasoning' && withoutReasoning(this.outbound.request);
      if (!bare) throw error;
      warnings.dropped('reasoning_details', 'the provider refused the signatures');
      this.outbound = encodeFor(this.target, bare, warnings);
      return this.send(context);
    }
  }

  estimate(): Promise<Estimate> {
    return estimateChat(this.outbound, this.parts.estimateInput(), this.parts.models);
  }

  /** Words a provider's failure for the caller. Any other error is left as it is. */
  callerError(error: unknown): unknown {
    const { request, wire } = this.outbound;
    return error instanceof ProviderFailure
      ? upstreamError(error, this.target, { request, body: wire.body, isSameDialect: wire.relays })
      : error;
  }

  private async call(call: ProviderCall, { trace, cancellation, memory }: CallContext): Promise<Answer> {
    const { outbound, target, parts } = this;
    const charge = new RunningCharge(target.id, parts.estimateInput, await target.tariff());
    const recorder = parts.recordIds?.();
    const watcher: ReplyWatcher = {
      beforeRelease: () => recorder?.flush(),
      note(event) {
        recorder?.note(event);
        charge.note(event);
        if (event.type === 'usage') {
          // The caller is told of what a transcriber or describer used as well.
          for (const other of trace.charges) if (other !== charge) event.usage = addUsage(event.usage, other.usage);
        } else if (event.type !== 'start' && event.type !== 'relay') {
          trace.firstTokenAt ??= performance.now();
        }
      },
      end: (error) => {
        this.end(call, error);
        return this.callerError(error);
      },
    };

    // A provider bills a call that the caller abandons, but not one that it refuses.
    trace.charges.push(charge);
    const isSent = !cancellation.reason;
    let isAnswered = false;
    try {
      const response = await parts.transport.post(
        target.account,
        outbound.wire,
        writeJson(outbound.wire.body),
        cancellation,
      );
      isAnswered = true;
      const events = new ReplyReader(response, outbound, watcher, memory);
      await events.begin();
      return { model: target.model, relays: outbound.relays, events };
    } catch (error) {
      // It also bills an answer that the gateway could not take.
      const isBilled = !(error instanceof ProviderFailure) && (isAnswered || (isSent && cancellation.reason));
      if (!isBilled) trace.charges.splice(trace.charges.indexOf(charge), 1);
      throw error;
    }
  }

  private end(call: ProviderCall, error?: unknown): void {
    call.endedAt = performance.now();
    if (error instanceof ProviderFailure) call.failure = loggedFailure(error, this.target);
  }
}
