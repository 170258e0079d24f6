import {
  ADTS,
  CustomSource,
  FLAC,
  Input,
  type InputTrack,
  type InputVideoTrack,
  Logging,
  LogLevel,
  MATROSKA,
  MP3,
  MP4,
  MPEG_TS,
  OGG,
  QTFF,
  WAVE,
  WEBM,
} from 'mediabunny';
import { BytesPayload, type Payload } from '../../../../core/payload.js';
import { MB } from '../../../../core/units.js';
import { corrupt, Reader } from '../../reader.js';
import type { RecordingFacts } from '../facts.js';
import type { Container } from './containers.js';
import { countListedTracks } from './track-count.js';

/** No playlist formats: those name other files. */
const FORMATS = [MP4, QTFF, WEBM, MATROSKA, WAVE, OGG, FLAC, MP3, ADTS, MPEG_TS];
/** A duration that takes more reading than this to find is left unknown. */
const MAX_READ_BYTES = 96 * MB;

Logging.level = LogLevel.Silent;

/** For a recording that is small enough to be copied to a converter process. */
export function inspectTracks(input: Buffer, container: Container): Promise<RecordingFacts | undefined> {
  return inspectLargeTracks(new BytesPayload(input), container);
}

/** Reads only the ranges that it needs. Nothing when the tracks cannot be read and the file may be intact all the same. */
export async function inspectLargeTracks(payload: Payload, container: Container): Promise<RecordingFacts | undefined> {
  let budget = MAX_READ_BYTES;
  let storageFailure: unknown;
  const source = new CustomSource({
    getSize: () => payload.size,
    read: (start, end) => {
      budget -= end - start;
      if (budget < 0) throw new Error('The tracks take too much reading.');
      return payload.read(start, end - start).catch((error) => {
        storageFailure = error;
        throw error;
      });
    },
    prefetchProfile: payload instanceof BytesPayload ? 'none' : 'network',
    // A failed read-ahead fails again when its bytes are needed.
    handleUnhandledError: () => {},
  });
  const input = new Input({ source, formats: FORMATS });
  const facts = await describe(input, container, payload.size).catch(() => undefined);
  const soundtracks = facts ? (await input.getAudioTracks()).length : 0;
  input.dispose();
  if (storageFailure) throw storageFailure;
  if (!facts && budget >= 0 && container.tracks === 'required') {
    throw corrupt(container.name, 'no audio or video track can be read in it, so it may be truncated');
  }
  if (!facts) return undefined;
  if (!container.video) return soundtracks > 1 ? { ...facts, hasOtherTracks: true } : facts;
  const main = facts.kind === 'video' && facts.sound ? 2 : 1;
  const { all, subtitles } = await countListedTracks(new Reader(payload, container.name));
  return all > main || soundtracks > 1 ? { ...facts, hasOtherTracks: true, hasSubtitles: subtitles > 0 } : facts;
}

async function describe(input: Input, container: Container, bytes: number): Promise<RecordingFacts | undefined> {
  const audio = await input.getPrimaryAudioTrack();
  const video = await movingPicture(await input.getVideoTracks(), audio !== null);
  const seconds = await durationOf(
    input,
    [audio, video].filter((track) => track !== null),
  );
  // A transport stream leaves out the tracks whose codec is not read, such as MPEG-2 video.
  const mayHideTracks = (await input.getFormat()) === MPEG_TS;
  if (video && container.video) {
    return {
      kind: 'video',
      mime: container.video,
      bytes,
      seconds,
      codec: (await video.getCodec()) ?? undefined,
      width: await video.getDisplayWidth(),
      height: await video.getDisplayHeight(),
      sound: audio !== null || mayHideTracks,
    };
  }
  if (!audio || mayHideTracks) return undefined;
  return {
    kind: 'audio',
    mime: container.audio,
    bytes,
    seconds,
    codec: (await audio.getCodec()) ?? undefined,
    sampleRate: await audio.getSampleRate(),
    channels: await audio.getNumberOfChannels(),
  };
}

/** Cover art is sometimes stored as a video track of one frame. */
async function movingPicture(tracks: InputVideoTrack[], hasAudio: boolean): Promise<InputVideoTrack | null> {
  for (const track of tracks) {
    const stats = hasAudio ? await track.computePacketStats(2).catch(() => undefined) : undefined;
    if (stats?.packetCount !== 1) return track;
  }
  return null;
}

/** A live recording states no duration, so its last packet has to be found. */
async function durationOf(input: Input, tracks: InputTrack[]): Promise<number | undefined> {
  try {
    const end = (await input.getDurationFromMetadata(tracks)) || (await input.computeDuration(tracks));
    const seconds = end - Math.max(await input.getFirstTimestamp(tracks), 0);
    return Number.isFinite(seconds) && seconds > 0 ? Math.round(seconds * 1000) / 1000 : undefined;
  } catch {
    return undefined;
  }
}
