import { CommandRefused } from './command-refused.js';
import type { RedisConnector } from './redis-connector.js';
import { RedisFailure, within } from './redis-failure.js';
import { COMMAND_TIMEOUT_MS, type RedisClient, type RedisLink } from './redis-link.js';
import type { RedisAddress, RedisTarget } from './redis-target.js';

const FIRST_CONNECTION_MS = 1500;
const MAX_RECONNECT_DELAY_MS = 1000;
/** The server is no longer what it was when we connected, and will keep the connection open all the same. */
const ROLE_CHANGED = new Set(['READONLY', 'MASTERDOWN', 'MOVED']);
/** Replies that may concern only one command or its keys. */
const COMMAND_ERRORS = new Set(['WRONGTYPE', 'ERR', 'NOPERM', 'OVERTAKEN']);

/**
 * Connects at its first use, and again whenever it must. Without a connection, calls fail at once.
 * Each reconnection starts from the settings, so it sees new addresses, new certificates and a new shape.
 */
export class RedisConnection {
  private link?: RedisLink;
  private connector?: RedisConnector;
  private firstAttempt?: Promise<void>;
  private firstWait?: Promise<void>;
  private retryTimer?: NodeJS.Timeout;
  private failedAttempts = 0;
  private failure = new RedisFailure('ETIMEDOUT');
  private peers: RedisAddress[] = [];
  private isClosed = false;

  constructor(private readonly target: RedisTarget) {}

  run<Result>(command: (redis: RedisClient) => Promise<Result>): Promise<Result> {
    return this.use((link) =>
      within(COMMAND_TIMEOUT_MS, command(link.client)).catch(async (error) => {
        const { code } = RedisFailure.from(error);
        if (!COMMAND_ERRORS.has(code)) throw error;
        // A Redis that refuses everything fails this too.
        await link.check();
        throw new CommandRefused(code);
      }),
    );
  }

  /** Rejects unless every shard takes a write. */
  check(): Promise<void> {
    return this.use((link) => link.check());
  }

  /** Checks Redis, and says what shape it has. Unlike a request, it waits for as long as connecting takes. */
  async describe(): Promise<string> {
    await this.start();
    return this.use((link) => link.check().then(() => link.shape()));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.retryTimer);
    this.connector?.abort();
    if (this.link) this.drop(this.link, new RedisFailure('ECLOSED'));
  }

  private async use<Result>(work: (link: RedisLink) => Promise<Result>): Promise<Result> {
    this.firstWait ??= within(FIRST_CONNECTION_MS, this.start()).catch(() => {});
    await this.firstWait;
    if (this.link && this.link.client.status !== 'ready') this.drop(this.link, new RedisFailure('ENOTCONN'));
    const { link } = this;
    if (!link) throw this.failure.explain();
    try {
      return await work(link);
    } catch (error) {
      if (error instanceof CommandRefused) throw error;
      const failure = RedisFailure.from(error);
      if (ROLE_CHANGED.has(failure.code)) this.drop(link, failure);
      throw failure.explain();
    }
  }

  private start(): Promise<void> {
    this.firstAttempt ??= this.connect();
    return this.firstAttempt;
  }

  private async connect(): Promise<void> {
    try {
      // A gateway with no Redis never loads ioredis.
      const { RedisConnector } = await import('./redis-connector.js');
      if (this.isClosed) throw new RedisFailure('ECLOSED');
      this.connector = new RedisConnector(this.target);
      const link = await this.connector.connect(this.peers);
      this.link = link;
      this.failedAttempts = 0;
      const lose = (): void => this.drop(link, new RedisFailure('ENOTCONN'));
      if (this.isClosed || link.client.status !== 'ready') lose();
      else link.client.once('end', lose);
    } catch (error) {
      this.retry(RedisFailure.from(error));
    }
  }

  private drop(link: RedisLink, failure: RedisFailure): void {
    if (this.link !== link) return;
    this.link = undefined;
    this.peers = link.peers();
    if (link.client.status !== 'end') link.client.disconnect();
    this.retry(failure);
  }

  private retry(failure: RedisFailure): void {
    this.failure = failure;
    if (this.isClosed) return;
    const delay = Math.min(++this.failedAttempts * 100, MAX_RECONNECT_DELAY_MS);
    this.retryTimer = setTimeout(() => this.connect(), delay).unref();
  }
}
