import type { Payload } from '../../../../core/payload.js';
import { MB } from '../../../../core/units.js';
import type { ChildTask } from '../../../run/child-task.js';
import { startsWith } from '../../detectors.js';
import type { Detector, UnidentifiedFile } from '../../format.js';
import type { RecordingFacts } from '../facts.js';
import { type Container, containerFacts, containerOf } from './containers.js';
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
  inspect: (file, runInChild) =>
    inspectRecording(file, (payload, container) =>
      payload.size <= MAX_COPIED_BYTES
        ? runInChild(INSPECT_TRACKS, payload, container)
        : runInChild(INSPECT_LARGE_TRACKS, payload, container),
    ),
  // Only its tracks tell whether a container is audio or video.
  async sniff(file) {
    const readTracks: TrackReader = async (...input) => (await import('./tracks.js')).inspectLargeTracks(...input);
    return (await inspectRecording(file, readTracks))?.mime;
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

async function inspectRecording(
  { payload, reader, head, labels }: UnidentifiedFile,
  readTracks: TrackReader,
): Promise<RecordingFacts | undefined> {
  const isRaw = isLabelledPcm(labels);
  // Raw samples that start with 0xff can look like the first frame of an MP3.
  const container = isRaw && head[0] === 0xff ? undefined : await containerOf(reader, head);
  if (!container) return isRaw ? pcmFacts(payload.size, labels) : undefined;
  return (container.tracks && (await readTracks(payload, container))) ?? containerFacts(container, payload.size);
}
