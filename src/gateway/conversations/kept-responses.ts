import { createHash } from 'node:crypto';
import { GatewayError, invalidRequest } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { MemoryLease } from '../../core/memory-lease.js';
import { visitChunks } from '../../core/payload.js';
import { writeJson } from '../../core/spliced-json.js';
import { formatBytes } from '../../core/units.js';
import type { CacheEntry } from '../../storage/expiring/blob-cache.js';
import type { RecordStore } from '../../storage/expiring/record-store.js';
import { STORE_CALLS_AT_ONCE } from './tenant-records.js';

// A response is two records: the reply as the caller got it, and the turn, which is its own input and output items.
// A chain reads only turns, since each reply repeats the tools and instructions.

const MAX_CHAIN_TURNS = 1000;
const PARAM = 'previous_response_id';
const START_AGAIN = 'Send the whole conversation in input, with the output items of each earlier response.';
const NOTHING: CacheEntry = { meta: null, blobs: [] };

export interface KeptResponseSettings {
  /** It must keep no copies in memory, so that every replica sees a deletion at once. */
  store: RecordStore;
  ttlMs: number;
  maxChainBytes: number;
}

export interface Links {
  /** The nearest responses before it, latest first, so that a chain is read several turns at a time. */
  earlier: string[];
  /** The provider entry that the caller brought its own key for. */
  keyedAt?: string;
}

/** Each is the JSON of an array of items, in pieces. */
export interface Turn {
  input: Buffer[];
  output: Buffer[];
}

const keyOf = (kind: 'reply' | 'turn', id: string): string =>
  `${kind}-${createHash('sha256').update(id).digest('hex')}`;

export function linksAfter(id: string, { earlier }: Links = { earlier: [] }): string[] {
  return [id, ...earlier].slice(0, STORE_CALLS_AT_ONCE);
}

/** One tenant's responses, for one request. All that is read or written is counted against that request's memory. */
export class KeptResponses {
  constructor(
    private readonly settings: KeptResponseSettings,
    private readonly tenant: string,
    private readonly memory: MemoryLease,
  ) {}

  async keep(id: string, input: unknown[], response: JsonObject, links: Links): Promise<void> {
    if (this.settings.ttlMs <= 0) return;
    const [reply, output] = [this.encode(response), this.encode(response.output ?? [])];
    const json = writeJson(input);
    // Inline files are written from the slices of the request that hold them.
    for (const piece of json.pieces) if (typeof piece === 'string') this.memory.take(Buffer.byteLength(piece));
    const blobs = [output];
    await visitChunks(json.chunks(), (chunk) => blobs.push(chunk));
    const writes = [
      this.write(keyOf('turn', id), { meta: links, blobs }),
      this.write(keyOf('reply', id), { meta: links, blobs: [reply] }),
    ];
    this.memory.keepUntil(Promise.allSettled(writes));
    await Promise.all(writes);
  }

  async reply(id: string): Promise<{ json: Buffer; links: Links } | undefined> {
    const entry = await this.read(keyOf('reply', id));
    return entry && { json: entry.blobs[0] as Buffer, links: entry.meta as Links };
  }

  async turn(id: string, onBytes?: (bytes: number) => void): Promise<(Turn & { links: Links }) | undefined> {
    const entry = await this.read(keyOf('turn', id), onBytes);
    return entry && { output: entry.blobs.slice(0, 1), input: entry.blobs.slice(1), links: entry.meta as Links };
  }

  /** Every turn up to this response, oldest first. `holder` is the provider that holds it, if one does. */
  async chain(id: string, holder?: string): Promise<{ turns: Turn[]; earlier: string[] }> {
    const { maxChainBytes } = this.settings;
    let bytes = 0;
    const count = (more: number): void => {
      bytes += more;
      if (bytes > maxChainBytes) throw tooLong(formatBytes(maxChainBytes));
    };
    const turns: (Turn & { links: Links })[] = [];
    for (let ids = [id]; ids.length > 0; ids = turns.at(-1)?.links.earlier ?? []) {
      if (turns.length + ids.length > MAX_CHAIN_TURNS) throw tooLong(`${MAX_CHAIN_TURNS} responses`);
      const reads = ids.map((each) => this.turn(each, count));
      this.memory.keepUntil(Promise.allSettled(reads));
      for (const [at, turn] of (await Promise.all(reads)).entries()) {
        if (!turn) throw turns.length === 0 ? notKept(holder) : brokenAt(ids[at] as string);
        turns.push(turn);
      }
    }
    return { earlier: linksAfter(id, turns[0]?.links), turns: turns.reverse() };
  }

  /** The reply goes last, so that a deletion which fails can be asked for again. */
  async forget(id: string): Promise<void> {
    for (const kind of ['turn', 'reply'] as const)
      await this.settings.store.set(this.tenant, keyOf(kind, id), NOTHING, 0);
  }

  private encode(value: unknown): Buffer {
    const text = JSON.stringify(value);
    this.memory.take(Buffer.byteLength(text));
    return Buffer.from(text);
  }

  private read(key: string, onBytes?: (bytes: number) => void): Promise<CacheEntry | undefined> {
    return this.settings.store.get(this.tenant, key, (bytes) => {
      onBytes?.(bytes);
      this.memory.take(bytes);
    });
  }

  /** The reply has been paid for by now, which makes a second try worth its wait. */
  private write(key: string, entry: CacheEntry): Promise<void> {
    const set = (): Promise<void> => this.settings.store.set(this.tenant, key, entry, this.settings.ttlMs);
    return set().catch(set);
  }
}

/** Another tenant's id gets the same answer as an unknown one. */
function notKept(holder: string | undefined): GatewayError {
  const cause = holder
    ? `names a response that the gateway no longer keeps. Unless it was deleted, a model of the provider ${holder} can go on from it`
    : 'names nothing that is stored for you: the id is unknown, has expired, was deleted or was made with store: false';
  return invalidRequest(PARAM, `${cause}. ${START_AGAIN}`);
}

function brokenAt(id: string): GatewayError {
  const link = JSON.stringify(id.slice(0, 100));
  return invalidRequest(PARAM, `goes back to the response ${link}, which has expired or was deleted. ${START_AGAIN}`);
}

export function tooLong(limit: string): GatewayError {
  const message = `${PARAM} names a conversation of more than ${limit}. Start a new one, with a summary of it in input.`;
  return new GatewayError('request_too_large', message, { param: PARAM });
}
