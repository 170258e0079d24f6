import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { GatewayError } from '../../../core/errors.js';
import { extensionOf } from '../../../core/mime.js';
import type { Payload } from '../../../core/payload.js';
import { formatClock } from '../../../core/units.js';
import type { AudioFacts, VideoFacts } from '../../facts.js';
import { rawArgs, type Tracks, tracksOf } from './probe.js';
import { inputArgs, Workspace } from './workspace.js';

export interface FfmpegOptions {
  path: string;
  /** How many recordings are worked on at once, each by one process at a time. */
  concurrency: number;
  /** The deadline for all the work on a recording, from when it leaves the queue. */
  timeoutMs: number;
  /** The bound on a process's resident memory, and on the size of a result. */
  maxMemoryBytes: number;
  maxQueued: number;
  /** The longest recording that is opened. */
  maxSeconds: number;
}

/** A recording on disk, with the right to run ffmpeg on it. */
export interface Recording extends Tracks {
  mime: string;
  workspace: Workspace;
  /** The arguments that open it. */
  input(options?: string[]): string[];
  /** Gives up the turn and stops the clock, for work that goes on with what ffmpeg has written. */
  release(): void;
}

const closing = (): GatewayError => new GatewayError('overloaded', 'The gateway is shutting down. Try again.');

/** The system's ffmpeg, bounded in processes, time, memory and what it may read. */
export class Ffmpeg {
  private readonly jobs = new Map<AbortController, Promise<unknown>>();
  /** In order of arrival. Each is called when its turn comes. */
  private readonly queue = new Set<() => void>();
  private running = 0;
  private closed = false;

  constructor(readonly options: FfmpegOptions) {}

  refuseIfTooLong(seconds = 0): void {
    if (seconds <= this.options.maxSeconds) return;
    const message = `The recording runs to ${formatClock(seconds)} or more, and the limit is ${formatClock(this.options.maxSeconds)}. Send it in shorter parts.`;
    throw new GatewayError('media_too_large', message);
  }

  /** Copies the recording to a private folder for as long as `work` takes. */
  async open<Result>(
    input: Payload,
    facts: AudioFacts | VideoFacts,
    signal: AbortSignal,
    work: (recording: Recording) => Promise<Result>,
  ): Promise<Result> {
    if (this.closed) throw closing();
    this.refuseIfTooLong(facts.seconds);
    const job = new AbortController();
    const cancel = (): void => job.abort(new GatewayError('client_closed', 'The request was cancelled.'));
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel);
    const result = this.perform(input, facts, job, work);
    this.jobs.set(job, result);
    try {
      return await result;
    } catch (error) {
      throw job.signal.aborted ? job.signal.reason : error;
    } finally {
      signal.removeEventListener('abort', cancel);
      this.jobs.delete(job);
    }
  }

  /** Fails the work that is running or waiting, and resolves once its processes and files have gone. */
  async close(): Promise<void> {
    this.closed = true;
    for (const job of this.jobs.keys()) job.abort(closing());
    await Promise.allSettled(this.jobs.values());
  }

  private async perform<Result>(
    input: Payload,
    facts: AudioFacts | VideoFacts,
    job: AbortController,
    work: (recording: Recording) => Promise<Result>,
  ): Promise<Result> {
    const { path, timeoutMs, maxMemoryBytes } = this.options;
    const { signal } = job;
    await this.takeTurn(signal);
    const release = this.startClock(job);
    let folder: string | undefined;
    try {
      folder = await mkdtemp(join(tmpdir(), 'modalgate-'));
      const launch = { path: basename(path) === path ? path : resolve(path), folder, maxMemoryBytes, signal };
      const workspace = new Workspace(launch, Math.ceil(timeoutMs / 1000) * (availableParallelism() + 1));
      const file = `input.${extensionOf(facts.mime)}`;
      await pipeline(input.chunks(), createWriteStream(workspace.path(file), { mode: 0o600 }), { signal });
      const tracks = await tracksOf(workspace, file, facts);
      this.refuseIfTooLong(tracks.seconds);
      const { sound } = tracks;
      const raw = facts.mime === 'audio/pcm' && sound ? rawArgs(sound.sampleRate, sound.channels) : [];
      const opening = (options: string[] = []): string[] => inputArgs(file, [...raw, ...options]);
      return await work({ ...tracks, mime: facts.mime, workspace, input: opening, release });
    } finally {
      release();
      if (folder) await rm(folder, { recursive: true, force: true });
    }
  }

  /** Returns the function that ends the turn, which may be called twice. */
  private startClock(job: AbortController): () => void {
    const { timeoutMs } = this.options;
    const message = `Converting the recording took more than the ${timeoutMs / 1000} s allowed. Send a shorter or smaller one.`;
    const deadline = setTimeout(() => job.abort(new GatewayError('media_too_large', message)), timeoutMs);
    let released = false;
    return () => {
      if (released) return;
      released = true;
      clearTimeout(deadline);
      const [next] = this.queue;
      if (next) next();
      else this.running--;
    };
  }

  private async takeTurn(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.running < this.options.concurrency) {
      this.running++;
      return;
    }
    if (this.queue.size >= this.options.maxQueued) {
      const message = `Every converter is busy and ${this.queue.size} recordings are waiting. Try again shortly.`;
      throw new GatewayError('overloaded', message, { retryAfterMs: 1000 });
    }
    await new Promise<void>((begin, reject) => {
      const start = (): void => {
        this.queue.delete(start);
        begin();
      };
      signal.addEventListener('abort', () => {
        this.queue.delete(start);
        reject(signal.reason);
      });
      this.queue.add(start);
    });
  }
}
