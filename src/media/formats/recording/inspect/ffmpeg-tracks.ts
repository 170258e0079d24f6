import type { Payload } from '../../../../core/payload.js';
import type { ChildRunner } from '../../../run/child-task.js';
import { args, inputArgs, pictureGuard } from '../../../run/ffmpeg/workspace.js';
import { extensionIn } from '../../file-types.js';
import { mainTracks, statedSeconds, streamsIn } from '../convert/probe.js';
import type { RecordingFacts } from '../facts.js';
import { RECORDING_TYPES } from '../types.js';
import type { Container } from './containers.js';

/** What ffmpeg finds in a recording that our own readers cannot read. Null unless it decodes the first seconds cleanly. */
export async function tracksByFfmpeg(
  payload: Payload,
  container: Container,
  { askFfmpeg }: ChildRunner,
): Promise<RecordingFacts | null | undefined> {
  const file = `input.${extensionIn(RECORDING_TYPES, container.video ?? container.audio)}`;
  return askFfmpeg?.(payload, file, async (workspace): Promise<RecordingFacts | null> => {
    const log = await workspace.describe(inputArgs(file));
    const { sound, picture } = mainTracks(log, container.video !== undefined);
    const maps = [sound, picture].flatMap((track) => (track ? ['-map', `0:${track.stream}`] : []));
    const trial = ['-xerror', ...inputArgs(file, picture ? pictureGuard : []), ...args`${maps} -t 2 -f null -`];
    if (maps.length === 0 || !(await workspace.attempt(trial))) return null;
    const hasOtherTracks = streamsIn(log).length > maps.length / 2 || undefined;
    const common = { bytes: payload.size, seconds: statedSeconds(log), hasOtherTracks };
    if (picture && container.video) {
      const { codec, width, height } = picture;
      return { kind: 'video', mime: container.video, ...common, codec, width, height, sound: sound !== undefined };
    }
    return {
      kind: 'audio',
      mime: container.audio,
      ...common,
      codec: sound?.codec,
      sampleRate: sound?.sampleRate,
      channels: sound?.channels,
    };
  });
}
