import type { Cache, Meter, MeterReadings } from './cache.js';
import type { RedisConnection } from './redis-connection.js';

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

  async spend(meters: readonly Meter[]): Promise<MeterReadings> {
    const keys = meters.map((meter) => meter.key);
    const values = meters.flatMap(({ amount, needs, limit, ttlMs, floor = 0 }) => [
      amount,
      needs,
      limit,
      Math.ceil(ttlMs),
      floor,
    ]);
    const [refused = 0, ...resetMs] = (await this.connection.run((redis) =>
      redis.eval(SPEND, keys.length, ...keys, ...values),
    )) as number[];
    return refused > 0 ? { refused: refused - 1, resetMs } : { resetMs };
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
