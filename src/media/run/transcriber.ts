import type { Payload } from '../../core/payload.js';
import type { Transcript, TranscriptionOptions } from '../../core/transcript.js';

/** A speech-to-text model. */
export interface Transcriber {
  id: string;
  /** What one call takes. */
  limits: { types: string[]; maxBytes: number; maxSeconds: number };
  /** Times in the transcript count from the start of `audio`. */
  transcribe(
    audio: { payload: Payload; mime: string; seconds: number },
    options: TranscriptionOptions,
    signal: AbortSignal,
  ): Promise<Transcript>;
}
