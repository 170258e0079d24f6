import { fairShare, sumOf } from '../capacity/shares.js';

// The limit on all the text that a request's files become. It is planned once they are converted and can be counted.

/** Our count may be this much too high, so a text is whole until even the lower figure overflows the context. */
const LEAST_OF_COUNT = 0.9;
/** Shares of the context to cut the files to. They are few and far apart, so that a new turn seldom changes the cut. */
const ROOMS = [0.5, 0.25, 0.1];
/** What a request with cut files may fill. The rest is for tokenizers that count more than we do. */
const FULL = 0.75;
/** A smaller piece of a file says nothing. */
const MIN_SHARE = 300;
/** Of more files than can share the room, at least this many get a part. */
const FILES_SERVED = 20;

export interface ContextUse {
  contextTokens: number;
  /** The conversation and its media, without the files' text. */
  otherTokens: number;
  /** What the caller has asked to keep free for the answer. */
  answerTokens: number;
}

/**
 * The most tokens that each file's text may have: zero for one that there is no room for. `turns` holds the files' tokens
 * by message. They are replayed in order, so an earlier file is cut as it was then, unless a later one needs the room.
 */
export function planTextCaps(turns: readonly number[][], use: ContextUse): number[] {
  const { contextTokens, otherTokens, answerTokens } = use;
  const fitting = ROOMS.find((share) => share * contextTokens + otherTokens + answerTokens <= FULL * contextTokens);
  const room = (fitting ?? (ROOMS.at(-1) as number)) * contextTokens;
  let caps: number[] = [];
  let [used, isCut] = [0, false];
  for (const sizes of turns) {
    for (const size of sizes) caps.push(size);
    used += sumOf(sizes);
    // When the conversation itself is what overflows, cutting its files would not help, and the provider's refusal tells the caller so.
    const total = used + (otherTokens < contextTokens * (1 - (ROOMS.at(-1) as number)) ? otherTokens : 0);
    if (isCut ? total <= FULL * contextTokens : total * LEAST_OF_COUNT <= contextTokens) continue;
    caps = shared(caps, room);
    [used, isCut] = [sumOf(caps), true];
  }
  return caps;
}

/** Small files stay whole and large ones get equal shares. Among too many for that, the first are served well. */
function shared(sizes: number[], room: number): number[] {
  const share = fairShare(sizes, room);
  if (share >= Math.min(MIN_SHARE, room / 2)) return sizes.map((size) => Math.min(size, share));
  let left = room;
  return sizes.map((size) => {
    const cap = Math.min(size, Math.max(MIN_SHARE, Math.floor(room / FILES_SERVED)));
    if (cap > left) return 0;
    left -= cap;
    return cap;
  });
}
