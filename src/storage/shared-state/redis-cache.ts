import type { Cache } from './cache.js';
import type { RedisConnection } from './redis-connection.js';
import { decodeTally, TALLY_SCRIPT, type TallyReply, tallyKeys } from './redis-tally.js';
import type { Tally, TallyUpdate } from './tally.js';

const EXPIRE_IF_EQUAL = `return redis.call('GET', KEYS[1]) == ARGV[1] and redis.call('PEXPIRE', KEYS[1], ARGV[2]) or 0`;
const ADD = `return redis.call('EXISTS', KEYS[1]) == 1 and redis.call('INCRBYFLOAT', KEYS[1], ARGV[1])`;

/** The cache's commands, on a Redis of any shape. */
export class RedisCache implements Cache {
  constructor(private readonly connection: RedisConnection) {}

  async get(key: string): Promise<string | undefined> {
    return (await this.connection.run((redis) => redis.get(key))) ?? undefined;
  }

  async set(key: string, value: string, ttlMs: number): Promise<void> {
    if (ttlMs <= 0) return this.delete(key);
    await this.connection.run((redis) => redis.set(key, value, 'PX', Math.ceil(ttlMs)));
  }

  async setIfAbsent(key: string, value: string, ttlMs: number): Promise<boolean> {
    if (ttlMs <= 0) return (await this.get(key)) === undefined;
    return (await this.connection.run((redis) => redis.set(key, value, 'PX', Math.ceil(ttlMs), 'NX'))) === 'OK';
  }

  async expireIfEqual(key: string, value: string, ttlMs: number): Promise<boolean> {
    return (await this.connection.run((redis) => redis.eval(EXPIRE_IF_EQUAL, 1, key, value, Math.ceil(ttlMs)))) === 1;
  }

  async add(key: string, amount: number): Promise<number | undefined> {
    const sum = await this.connection.run((redis) => redis.eval(ADD, 1, key, amount));
    return sum === null ? undefined : Number(sum);
  }

  async tally(update: TallyUpdate): Promise<Tally> {
    const keys = tallyKeys(update);
    const reply = await this.connection.run((redis) =>
      redis.eval(TALLY_SCRIPT, keys.length, ...keys, JSON.stringify(update)),
    );
    return decodeTally(reply as TallyReply);
  }

  async delete(key: string): Promise<void> {
    await this.connection.run((redis) => redis.del(key));
  }

  check(): Promise<void> {
    return this.connection.check();
  }

  close(): Promise<void> {
    return this.connection.close();
  }
}
