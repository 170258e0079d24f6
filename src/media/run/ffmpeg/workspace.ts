import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { GatewayError } from '../../../core/errors.js';
import { throwFolderFault } from '../../../storage/temporary/temporary-folder.js';
import { type Exit, type Launch, runProcess } from './process.js';

/** No playlist or concat formats: those name other files. */
const FORMATS = [
  'mov,matroska,wav,ogg,flac,mp3,aac,mpegts,mpeg,mpegvideo,avi,asf,flv,aiff,amr,amrnb,amrwb,caf,s16le,mulaw,alaw',
  'wv,ape,tta,au,w64,ac3,eac3,dsf,mpc,mpc8,voc,mxf,rm,ivf',
].join();
/** Fixed, because an encoder's output depends on it. */
const THREADS = 2;
const MAX_FRAME_PIXELS = 8192 * 8192;

/** Arguments from a template: its own text is split at spaces, and a value is never split. Lists are spliced in. */
export function args(text: TemplateStringsArray, ...values: (string | number | string[])[]): string[] {
  return text.flatMap((words, index) => [
    ...words.split(/\s+/).filter(Boolean),
    ...[values[index] ?? []].flat().map((value) => (typeof value === 'number' ? decimal(value) : value)),
  ]);
}

/** ffmpeg reads no exponents in a time. */
export const decimal = (value: number): string => String(Number(value.toFixed(6)));

export const inputArgs = (file: string, options: string[] = []): string[] =>
  args`-protocol_whitelist file -format_whitelist ${FORMATS} -threads ${THREADS} ${options} -i ${file}`;

export const pictureGuard = args`-max_pixels ${MAX_FRAME_PIXELS}`;

/** Not for TIFF, whose decoder would take any tag that it does not know for damage. */
const STRICT = args`-err_detect explode`;

/** Opens a picture with the one demuxer that is named, and fails at any damage rather than give a part of it. */
export const pictureInputArgs = (file: string, demuxer: string, options: string[] = []): string[] =>
  args`-xerror -protocol_whitelist file -format_whitelist ${demuxer} -f ${demuxer} -threads ${THREADS} ${pictureGuard}
    ${demuxer === 'tiff_pipe' ? [] : STRICT} ${options} -i ${file}`;

/** Without tags, dates or version strings, so that the same input gives the same bytes. */
export const outputArgs = (file: string, options: string[]): string[] =>
  args`${options} -map_metadata -1 -map_chapters -1 -fflags +bitexact -flags +bitexact -threads ${THREADS} ${file}`;

export const undecodable = (): GatewayError =>
  new GatewayError(
    'invalid_media',
    'The recording could not be decoded: it is corrupt, or uses a codec that ffmpeg lacks. Export it again as MP3 or MP4.',
  );

/** A private folder in which ffmpeg runs. Files are named relative to it. */
export class Workspace {
  constructor(
    private readonly launch: Launch,
    private readonly cpuSeconds: number,
  ) {}

  path(file: string): string {
    return join(this.launch.folder.path, file);
  }

  /** The bytes are counted against `memory` before they are read. */
  async read(file: string, memory = this.launch.memory): Promise<Buffer> {
    memory.take(await this.size(file));
    return readFile(this.path(file)).catch(throwFolderFault);
  }

  /** Zero for a file that was not written. */
  async size(file: string): Promise<number> {
    try {
      return (await stat(this.path(file))).size;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throwFolderFault(error);
      await stat(this.launch.folder.path).catch(throwFolderFault);
      return 0;
    }
  }

  /** What ffmpeg says about an input. */
  async describe(input: string[]): Promise<string> {
    return (await this.start(input)).log;
  }

  /** Resolves to the number of seconds written, or to nothing when ffmpeg fails. */
  async attempt(command: string[]): Promise<number | undefined> {
    const { ok, progress } = await this.start(command);
    if (!ok) return undefined;
    return Number([...progress.matchAll(/^out_time_us=(\d+)/gm)].at(-1)?.[1] ?? 0) / 1e6;
  }

  async run(command: string[]): Promise<number> {
    const seconds = await this.attempt(command);
    if (seconds === undefined) throw undecodable();
    return seconds;
  }

  private start(command: string[]): Promise<Exit> {
    // The limit on processor time ends an ffmpeg that outlives the gateway where no guard could be started.
    const common = args`-nostdin -hide_banner -nostats -y -v info -progress pipe:1 -timelimit ${this.cpuSeconds}
      -max_alloc ${this.launch.maxMemoryBytes} -filter_threads 1`;
    return runProcess([...common, ...command], this.launch);
  }
}
