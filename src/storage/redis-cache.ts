import type { Redis } from 'ioredis';
import { GatewayError } from '../core/errors.js';
import type { Cache, Meter, MeterReadings } from './cache.js';

const COMMAND_TIMEOUT_MS = 400;
const FIRST_CONNECTION_MS = 1500;
/** After this much silence the connection is made anew. */
const SOCKET_TIMEOUT_MS = 5000;
const MAX_RECONNECT_DELAY_MS = 1000;

const EXPIRE_IF_EQUAL = `return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('PEXPIRE', KEYS[1], ARGV[2]) or 0`;
const ADD = `return redis.call('EXISTS', KEYS[1]) == 1 and redis.call('INCRBYFLOAT', KEYS[1], ARGV[1])`;
/** Five arguments for each key. Answers with the place of the meter that refused, or 0, and then each one's time left. */
const SPEND = `
local counts, answer = {}, {0}
for i, key in ipairs(KEYS) do
  local needs, limit, ttl, floor = unpack(ARGV, i * 5 - 3, i * 5)
  counts[i] = math.max(tonumber(redis.call('GET', key) or 0), tonumber(floor))
  local left = redis.call('PTTL', key)
  answer[i + 1] = left > 0 and left or tonumber(ttl)
  if answer[1] == 0 and counts[i] + tonumber(needs) > tonumber(limit) then answer[1] = i end
end
if answer[1] > 0 then return answer end
for i, key in ipairs(KEYS) do
  local amount = tonumber(ARGV[i * 5 - 4])
  if amount ~= 0 then
    redis.call('SET', key, string.format('%.0f', math.max(counts[i] + amount, 0)), 'PX', string.format('%.0f', answer[i + 1]))
  end
end
return answer`;

/** Connects at its first use, and again whenever it must. Without a connection, calls fail at once. */
export class RedisCache implements Cache {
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

  async get(key: string): Promise<string | undefined> {
    return (await this.run((redis) => redis.get(key))) ?? undefined;
  }

  async set(key: string, value: string, ttlMs: number): Promise<void> {
    if (ttlMs <= 0) return this.delete(key);
    await this.run((redis) => redis.set(key, value, 'PX', Math.ceil(ttlMs)));
  }

  async setIfAbsent(key: string, value: string, ttlMs: number): Promise<boolean> {
    if (ttlMs <= 0) return (await this.get(key)) === undefined;
    return (await this.run((redis) => redis.set(key, value, 'PX', Math.ceil(ttlMs), 'NX'))) === 'OK';
  }

  async expireIfEqual(key: string, value: string, ttlMs: number): Promise<boolean> {
    return (await this.run((redis) => redis.eval(EXPIRE_IF_EQUAL, 1, key, value, Math.ceil(ttlMs)))) === 1;
  }

  async add(key: string, amount: number): Promise<number | undefined> {
    const sum = await this.run((redis) => redis.eval(ADD, 1, key, amount));
    return sum === null ? undefined : Number(sum);
  }

  async spend(meters: readonly Meter[]): Promise<MeterReadings> {
    const keys = meters.map((meter) => meter.key);
    const values = meters.flatMap(({ amount, needs, limit, ttlMs, floor = 0 }) => [
      amount,
      needs,
      limit,
      Math.ceil(ttlMs),
      floor,
    ]);
    const [refused = 0, ...resetMs] = (await this.run((redis) =>
      redis.eval(SPEND, keys.length, ...keys, ...values),
    )) as number[];
    return refused > 0 ? { refused: refused - 1, resetMs } : { resetMs };
  }

  async delete(key: string): Promise<void> {
    await this.run((redis) => redis.del(key));
  }

  /** A write that changes nothing, since a Redis that is full or read-only still answers a ping. */
  async check(): Promise<void> {
    await this.run((redis) => redis.set('check', '', 'PX', 1, 'XX'));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    (await this.client?.catch(() => undefined))?.disconnect();
  }

  private async run<Result>(command: (redis: Redis) => Promise<Result>): Promise<Result> {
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
