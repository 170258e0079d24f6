import { GatewayError } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import type { Transcript, TranscriptionOptions } from '../../core/transcript.js';
import { clipSeconds } from '../../media/formats/recording/tokens.js';
import { ProviderFailure } from '../../providers/failure.js';
import { estimateTranscription } from '../call/call-estimate.js';
import { loggedFailure } from '../call/clean-failure.js';
import type { CallContext } from '../context.js';
import type { GatewayParts } from '../parts.js';
import { notConfigured } from '../routing/models.js';
import { routeFor } from '../routing/route.js';
import { transcriberFor } from '../second-models/second-models.js';

/** A piece is cut at a pause, so it may be only this share of the longest that the model takes. */
const SHORTEST_PIECE = 0.7;

export interface TranscriptionRequest {
  model: string;
  audio: Attachment;
  options: TranscriptionOptions;
  /** What the dialect could not honour. */
  dropped: string[];
}

/** Transcribes a recording of any length with the first target that can. */
export async function transcribe(
  request: TranscriptionRequest,
  context: CallContext,
  parts: GatewayParts,
): Promise<Transcript> {
  const { trace } = context;
  const route = routeFor(request.model, parts.models, context);
  const hearing = route.targets.filter(({ profile }) => profile.input.includes('audio'));
  const recording = await parts.media.openRecording(request.audio, { ...context, signal: context.cancellation.signal });
  const seconds = clipSeconds(recording.seconds, {});
  trace.parts = [recording.report];
  trace.isPreview = route.isPreview;

  return parts.router.run(hearing.length > 0 ? hearing : route.targets, context, async (target) => {
    const warnings = trace.beginTarget(target.traced);
    for (const param of request.dropped) warnings.dropped(param, 'the gateway does not give it');
    const transcriber = transcriberFor(target, context, parts, warnings);
    if (route.isPreview) {
      const text = `This is a preview of a transcription by ${target.id}. No model was called.`;
      return {
        send: async () => ({ segments: [{ start: 0, end: seconds, text }], seconds }),
        callerError: (error) => error,
      };
    }
    if (!target.account.isConfigured) throw notConfigured(target);

    let worded: unknown;
    return {
      // The whole is reserved and each piece draws on it, so that a recording is not paid for and then cut short.
      estimate() {
        const { maxSeconds } = transcriber.limits;
        const pieces = seconds > maxSeconds ? Math.ceil(seconds / (maxSeconds * SHORTEST_PIECE)) : 1;
        return estimateTranscription(target, seconds, pieces);
      },
      async send() {
        const call = { model: target.id, startedAt: performance.now() };
        trace.calls.push(call);
        try {
          return await recording.transcribe(transcriber, request.options);
        } catch (error) {
          worded = error;
          if (!(error instanceof GatewayError && error.cause instanceof ProviderFailure)) throw error;
          // Each piece has had its retries, so what is left for the router is to fall back.
          const { kind, message, retryAfterMs } = error.cause;
          error.isFinal = true;
          Object.assign(call, { failure: loggedFailure(error.cause, target) });
          throw new ProviderFailure(kind, message, { retryable: false, retryAfterMs });
        } finally {
          Object.assign(call, { endedAt: performance.now() });
        }
      },
      callerError: () => worded,
    };
  });
}
