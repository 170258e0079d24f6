import { MINUTE_MS, REFUSALS, type Tally, type TallyUpdate } from './tally.js';

/**
 * `MemoryTally.update`, in one step in Redis. Leases run by Redis's clock, so replicas' clocks need not agree.
 * A refusal is answered as its place in `REFUSALS`, counted from 1.
 */
export const TALLY_SCRIPT = `
local update = cjson.decode(ARGV[1])
local budget = update.budget
local period = budget and budget.period or ''
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local function whole(number) return string.format('%.0f', number) end

local othersInFlight, othersHeld = 0, 0
local leases = redis.call('HGETALL', KEYS[3])
for i = 1, #leases, 2 do
  local expiresAt, sequence, inFlight, held, heldIn = string.match(leases[i + 1], '^(%d+) (%d+) (%d+) (%d+) (.*)$')
  if not expiresAt or tonumber(expiresAt) <= now then
    redis.call('HDEL', KEYS[3], leases[i])
  elseif leases[i] ~= update.holder then
    othersInFlight = othersInFlight + inFlight
    if heldIn == period then othersHeld = othersHeld + held end
  elseif tonumber(sequence) > update.sequence then
    return redis.error_reply('OVERTAKEN by a later update')
  end
end

local counted, spent = 0, 0
if budget then
  counted = tonumber(redis.call('HGET', KEYS[4], 'sum')) or 0
  local before = counted
  for holder, total in pairs(budget.totals) do
    local rise = total - (tonumber(redis.call('HGET', KEYS[4], holder)) or 0)
    if rise > 0 then
      counted = counted + rise
      redis.call('HSET', KEYS[4], holder, whole(total), 'sum', whole(counted))
    end
  end
  if counted > before then redis.call('PEXPIRE', KEYS[4], whole(budget.ttlMs)) end
  spent = math.max(counted, budget.floor)
end

local minutes = {}
local function minute(place)
  if not minutes[place] then
    local left = redis.call('PTTL', KEYS[place])
    minutes[place] = { count = tonumber(redis.call('GET', KEYS[place])) or 0, left = left > 0 and left or ${MINUTE_MS} }
  end
  return minutes[place]
end
local function exceeds(demand, used) return used + demand.needs > demand.limit end
local function raise(place, demand)
  if not demand or demand.amount == 0 then return end
  minutes[place].count = math.max(minutes[place].count + demand.amount, 0)
  minutes[place].isChanged = true
end

local inFlight, held, refusals = update.inFlight, update.held, {}
for i, claim in ipairs(update.claims) do
  refusals[i] = claim.money and exceeds(claim.money, spent) and 1
    or claim.tokens and exceeds(claim.tokens, minute(2).count) and 2
    or claim.requests and exceeds(claim.requests, minute(1).count) and 3
    or claim.inFlight and exceeds(claim.inFlight, othersInFlight + inFlight) and 4
    or claim.money and exceeds(claim.money, spent + othersHeld + held) and 5
    or 0
  if refusals[i] == 0 then
    raise(1, claim.requests)
    raise(2, claim.tokens)
    if claim.inFlight then inFlight = inFlight + claim.inFlight.amount end
    if claim.money then held = held + claim.money.amount end
  end
end

local resets = { ${MINUTE_MS}, ${MINUTE_MS} }
for place, each in pairs(minutes) do
  resets[place] = each.left
  if each.isChanged then redis.call('SET', KEYS[place], whole(each.count), 'PX', whole(each.left)) end
end
-- An empty lease is kept too: its sequence is what stops a delayed update from bringing an old one back.
local lease = string.format('%.0f %.0f %.0f %.0f %s', now + update.leaseMs, update.sequence, inFlight, held, period)
redis.call('HSET', KEYS[3], update.holder, lease)
redis.call('PEXPIRE', KEYS[3], whole(math.max(update.leaseMs, ${MINUTE_MS})))
return { refusals, counted, othersHeld + held, othersInFlight + inFlight, resets[1], resets[2] }`;

export type TallyReply = [number[], number, number, number, number, number];

/** The braces are a hash tag, which puts all four in one slot of a cluster, under any prefix. */
export function tallyKeys({ id, budget }: TallyUpdate): string[] {
  return [`rpm:{${id}}`, `tpm:{${id}}`, `leases:{${id}}`, `spend:{${id}}:${budget?.period ?? ''}`];
}

export function decodeTally([places, spent, held, inFlight, requestsResetMs, tokensResetMs]: TallyReply): Tally {
  const refusals = places.map((place) => REFUSALS[place - 1]);
  return { refusals, spent, held, inFlight, requestsResetMs, tokensResetMs };
}
