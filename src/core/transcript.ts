/** A stretch of speech. Times are in seconds. */
export interface Segment {
  start: number;
  end: number;
  text: string;
}

export interface Transcript {
  segments: Segment[];
  language?: string;
  /** How much audio was transcribed. */
  seconds: number;
}

export interface TranscriptionOptions {
  language?: string;
  prompt?: string;
  temperature?: number;
}
