import type { Facts } from '../facts.js';

interface TrackFacts extends Facts {
  /** Whether its index lists more than one picture and one soundtrack: subtitles, another language, another camera. */
  hasOtherTracks?: boolean;
  hasSubtitles?: boolean;
}

export interface AudioFacts extends TrackFacts {
  kind: 'audio';
  /** Absent when the container does not tell. */
  seconds?: number;
  codec?: string;
  sampleRate?: number;
  channels?: number;
}

export interface VideoFacts extends TrackFacts {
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
