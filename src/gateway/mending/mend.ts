import type { JsonObject } from '../../core/json.js';
import type { PartReport } from '../../core/media.js';
import { formatBytes } from '../../core/units.js';
import type { Warning } from '../../core/warnings.js';
import type { Remedy } from '../../providers/remedy.js';
import type { Outbound } from '../call/outbound.js';
import { droppableField } from './droppable-field.js';

/** What became of one request on its way to a model. */
export interface Sent {
  outbound: Outbound;
  warnings: readonly Warning[];
  parts: readonly PartReport[];
}

/** A remedy as facts of the catalog, so that fitting the request again applies it, as an operator's override would. */
export interface Mend {
  kind: Remedy['kind'];
  facts: JsonObject;
  touches(sent: Sent): boolean;
  /** For a mend that fitting does not report by itself. */
  warning?: [param: string, reason: string];
}

const CAPS = {
  'image-count': ['image', 'maxCount', (limit: number): string => `${limit} images in a request`],
  'image-bytes': ['image', 'maxBytes', (limit: number): string => `images of up to ${formatBytes(limit)}`],
  'image-side': ['image', 'maxSide', (limit: number): string => `images of up to ${limit} pixels a side`],
  pages: ['document', 'maxPages', (limit: number): string => `${limit} PDF pages in a request`],
} as const;

/** The steps that a file gets whatever the model takes. */
const ROUTINE_STEPS = new Set([
  'fetch',
  'relabel',
  'strip-metadata',
  'upload',
  'escape',
  'note',
  'unpack',
  'hidden',
  'macros',
]);

const changesFile = ({ parts }: Sent): boolean =>
  parts.some(({ steps }) => steps.some(({ action }) => !ROUTINE_STEPS.has(action)));
const warnsOf =
  (...params: string[]): Mend['touches'] =>
  ({ warnings }) =>
    warnings.some(({ param }) => params.includes(param));

/** Undefined when the remedy is not one that we may apply to what was sent. A mend outlives its request, so it must not refer to it. */
export function mendFor(remedy: Remedy, { wire, target }: Outbound): Mend | undefined {
  const { kind } = remedy;
  switch (remedy.kind) {
    case 'drop-field':
      return dropping(remedy.fields, wire.body);
    case 'drop-strict':
      return { kind, facts: { tools: { strict: false } }, touches: warnsOf('strict') };
    case 'plain-call':
      return { kind, facts: { parameters: { streams: remedy.streams } }, touches: warnsOf('stream') };
    case 'setting':
      return { kind, facts: remedy.facts, touches: warnsOf(remedy.param) };
    case 'endpoint':
      return sendingTo(remedy);
    case 'text-only':
      return {
        kind,
        facts: { input: ['text'] },
        touches: changesFile,
        warning: ['messages', 'the provider says that the model takes only text'],
      };
    default: {
      const [section, fact, words] = CAPS[remedy.kind];
      const { limit } = remedy;
      if (!(limit >= 1 && limit < Number((target.profile[section] as JsonObject)[fact]))) return undefined;
      return {
        kind,
        facts: { [section]: { [fact]: limit } },
        touches: changesFile,
        warning: ['messages', `the provider says that it takes ${words(limit)}`],
      };
    }
  }
}

function dropping(named: string[], body: object): Mend | undefined {
  const paths = [...new Set(named.flatMap((name) => droppableField(name, body) ?? []))];
  if (paths.length === 0) return undefined;
  const refusedFields = Object.fromEntries(paths.map((path) => [path, true]));
  return { kind: 'drop-field', facts: { parameters: { refusedFields } }, touches: warnsOf(...paths) };
}

function sendingTo({ kind, endpoint, trait }: Extract<Remedy, { kind: 'endpoint' }>): Mend {
  const usualDoor = endpoint === '/responses' ? 'responses' : 'chat';
  return {
    kind,
    facts: { traits: { [trait]: true } },
    touches: ({ outbound: { wire, request } }) => wire.url.includes(endpoint) && request.dialect !== usualDoor,
    warning: ['model', `the provider serves this call only at ${endpoint}, so it was sent there`],
  };
}
