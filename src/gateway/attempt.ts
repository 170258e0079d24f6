import type { ChatRequest } from '../core/conversation.js';
import type { Warnings } from '../core/warnings.js';
import type { PendingUpload } from '../media/deliver/unpack.js';
import { ProviderFailure } from '../providers/failure.js';
import { call } from './call.js';
import type { Answer, CallContext } from './context.js';
import { encodeFor, type Outbound, withoutReasoning } from './outbound.js';
import { placeUploads, type UploadSite } from './place-uploads.js';
import type { Target } from './target.js';
import type { Transport } from './transport.js';

/** A request fitted to one target. Making one proves that the request is valid there, and sends nothing. */
export class Attempt {
  outbound: Outbound;
  private isPlaced = false;
  /** The refusals that have been mended once already. */
  private readonly mended = new Set<ProviderFailure['kind']>();

  constructor(
    private readonly target: Target,
    request: ChatRequest,
    private readonly warnings: Warnings,
    private readonly uploads?: { pending: PendingUpload[]; site: UploadSite },
  ) {
    this.outbound = encodeFor(target, request, warnings);
  }

  /** Uploads what is needed and makes the call. A lost copy and a refused signature are each mended once, unseen. */
  async send(transport: Transport, context: CallContext): Promise<Answer> {
    try {
      if (!this.isPlaced) await this.place(context);
      return await call(transport, this.outbound, context);
    } catch (error) {
      if (!(error instanceof ProviderFailure) || this.mended.has(error.kind)) throw error;
      this.mended.add(error.kind);
      const bare = error.kind === 'stale-reasoning' && withoutReasoning(this.outbound.request);
      if (bare) {
        this.warnings.dropped('reasoning_details', 'the provider refused the signatures');
        this.outbound = encodeFor(this.target, bare, this.warnings);
      } else if (error.kind === 'stale-file' && this.uploads) {
        await this.place(context, this.isPlaced ? error : undefined);
      } else {
        throw error;
      }
      return this.send(transport, context);
    }
  }

  private async place(context: CallContext, refusal?: ProviderFailure): Promise<void> {
    if (this.uploads) {
      await placeUploads(this.uploads.pending, this.uploads.site, context, refusal);
      this.outbound = encodeFor(this.target, this.outbound.request, this.warnings);
    }
    this.isPlaced = true;
  }
}
