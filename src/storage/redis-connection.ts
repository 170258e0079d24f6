import type { Redis } from 'ioredis';
import { GatewayError } from '../core/errors.js';

const COMMAND_TIMEOUT_MS = 400;
const FIRST_CONNECTION_MS = 1500;
/** After this much silence the connection is made anew. */
const SOCKET_TIMEOUT_MS = 5000;
const MAX_RECONNECT_DELAY_MS = 1000;

/** Connects at its first use, and again whenever it must. Without a connection, calls fail at once. */
export class RedisConnection {
  private readonly prefix: string;
  private client?: Promise<Redis>;
  private connectionError?: unknown;
  private isClosed = false;

  constructor(
    private readonly url: string,
    { prefix = 'modalgate:' }: { prefix?: string } = {},
  ) {
    this.prefix = prefix;
  }

  /** A write that changes nothing, since a Redis that is full or read-only still answers a ping. */
  async check(): Promise<void> {
    await this.run((redis) => redis.set('check', '', 'PX', 1, 'XX'));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    (await this.client?.catch(() => undefined))?.disconnect();
  }

  async run<Result>(command: (redis: Redis) => Promise<Result>): Promise<Result> {
    try {
      if (this.isClosed) throw failure('ECLOSED');
      this.client ??= this.connect();
      const redis = await this.client;
      if (redis.status !== 'ready') throw this.connectionError ?? failure('ENOTCONN');
      return await within(COMMAND_TIMEOUT_MS, command(redis));
    } catch (error) {
      throw asFault(error);
    }
  }

  private async connect(): Promise<Redis> {
    const { Redis } = await import('ioredis');
    const redis = new Redis(this.url, {
      keyPrefix: this.prefix,
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      connectTimeout: SOCKET_TIMEOUT_MS,
      socketTimeout: SOCKET_TIMEOUT_MS,
      disconnectTimeout: 0,
      retryStrategy: (attempt: number): number => Math.min(attempt * 100, MAX_RECONNECT_DELAY_MS),
    });
    redis.on('error', (error) => {
      this.connectionError = error;
    });
    redis.on('ready', () => {
      this.connectionError = undefined;
    });
    await within(FIRST_CONNECTION_MS, redis.connect()).catch((error) => {
      this.connectionError ??= error;
    });
    return redis;
  }
}

/** The sockets are read once more before it gives up, so that a busy process is not taken for a silent Redis. */
function within<Result>(ms: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => setImmediate(reject, failure('ETIMEDOUT')), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function failure(code: string): Error {
  return Object.assign(new Error(code), { code });
}

/** Keeps only the error's code: the rest may quote the URL or the password. */
function asFault(error: unknown): GatewayError {
  const { code, name, message } = error as NodeJS.ErrnoException;
  const reason = code ?? (name === 'ReplyError' ? /^[A-Z]+/.exec(message)?.[0] : undefined) ?? 'no answer';
  return new GatewayError('overloaded', `Redis cannot be used (${reason}). Check that it is running, and redis.url.`);
}
