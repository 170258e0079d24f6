import { GatewayError } from '../../../../core/errors.js';
import type { Payload } from '../../../../core/payload.js';
import { MB } from '../../../../core/units.js';
import type { ChildRunner, ChildTask } from '../../../run/child-task.js';
import { withoutFfmpeg } from '../../../run/ffmpeg/process.js';
import { startsWith } from '../../detectors.js';
import type { Detector, UnidentifiedFile } from '../../format.js';
import { corrupt } from '../../reader.js';
import type { RecordingFacts } from '../facts.js';
import { type Container, containerFacts, containerOf } from './containers.js';
import { tracksByFfmpeg } from './ffmpeg-tracks.js';
import { isLabelledPcm, pcmFacts } from './pcm.js';
import type { inspectLargeTracks, inspectTracks } from './tracks.js';

/** A larger recording is not copied to a converter process: only the ranges of its index are. */
const MAX_COPIED_BYTES = 32 * MB;
const TRACKS = new URL('./tracks.js', import.meta.url);
const INSPECT_TRACKS: ChildTask<typeof inspectTracks> = { name: 'inspectTracks', module: TRACKS };
const INSPECT_LARGE_TRACKS: ChildTask<typeof inspectLargeTracks> = {
  name: 'inspectLargeTracks',
  module: TRACKS,
  readsByRanges: true,
};

type TrackReader = (payload: Payload, container: Container) => Promise<RecordingFacts | undefined>;

const reading: Pick<Detector<RecordingFacts>, 'inspect' | 'sniff'> = {
  inspect: (file, runInChild) => inspectRecording(file, (...input) => readTracks(...input, runInChild)),
  // Only its tracks tell whether a container is audio or video.
  async sniff(file) {
    const inProcess: TrackReader = async (payload, container) =>
      container.tracks === 'ffmpeg' ? undefined : (await import('./tracks.js')).inspectLargeTracks(payload, container);
    return (await inspectRecording(file, inProcess))?.mime;
  },
};

export const RECORDING_DETECTORS: Detector<RecordingFacts>[] = [
  {
    // Raw samples, and the frames of a quiet AMR recording, can consist of printable bytes and so pass for text.
    evidence: 'marker',
    matches: ({ head, labels }) => isLabelledPcm(labels) || startsWith(head, '#!AMR\n', '#!AMR-WB\n'),
    ...reading,
  },
  // Finding the container is most of the work, so it is left to `inspect`, which declines a file that has none.
  { evidence: 'weak-signature', matches: () => true, ...reading },
];

/** Our own reader is quick, so ffmpeg is asked only when that cannot tell or finds the file corrupt. */
async function readTracks(
  payload: Payload,
  container: Container,
  runInChild: ChildRunner,
): Promise<RecordingFacts | undefined> {
  const byFfmpeg = (): ReturnType<typeof tracksByFfmpeg> =>
    tracksByFfmpeg(payload, container, runInChild).catch(withoutFfmpeg);
  if (container.tracks === 'ffmpeg') {
    const facts = await byFfmpeg();
    if (facts === null) throw corrupt(container.name, 'no audio or video track can be decoded in it');
    return facts;
  }
  try {
    return await (payload.size <= MAX_COPIED_BYTES
      ? runInChild(INSPECT_TRACKS, payload, container)
      : runInChild(INSPECT_LARGE_TRACKS, payload, container));
  } catch (error) {
    const facts = error instanceof GatewayError && error.code === 'invalid_media' && (await byFfmpeg());
    if (!facts) throw error;
    return facts;
  }
}

async function inspectRecording(
  { payload, reader, head, labels }: UnidentifiedFile,
  read: TrackReader,
): Promise<RecordingFacts | undefined> {
  const isRaw = isLabelledPcm(labels);
  // Raw samples can start as the first frame of an MP3 or of AC-3 does.
  const container = isRaw && (head[0] === 0xff || head[0] === 0x0b) ? undefined : await containerOf(reader, head);
  if (!container) return isRaw ? pcmFacts(payload.size, labels) : undefined;
  return (container.tracks && (await read(payload, container))) ?? containerFacts(container, payload.size);
}
