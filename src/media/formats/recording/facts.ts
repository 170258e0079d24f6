import type { Facts } from '../facts.js';

export interface AudioFacts extends Facts {
  kind: 'audio';
  /** Absent when the container does not tell. */
  seconds?: number;
  codec?: string;
  sampleRate?: number;
  channels?: number;
}

export interface VideoFacts extends Facts {
  kind: 'video';
  seconds?: number;
  codec?: string;
  /** Upright. */
  width?: number;
  height?: number;
  /** True when it has a soundtrack, or when that cannot be told. */
  sound: boolean;
}

export type RecordingFacts = AudioFacts | VideoFacts;

export const isRecording = (facts: Facts): facts is RecordingFacts => facts.kind === 'audio' || facts.kind === 'video';
