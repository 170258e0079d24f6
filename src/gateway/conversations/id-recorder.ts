import type { ChatRequest, Media } from '../../core/conversation.js';
import type { ReplyEvent } from '../../core/events.js';
import { GIVEN_IN_REPLIES, type GivingPlace } from '../../core/id-places.js';
import { isObject } from '../../core/json.js';
import { type JsonPath, pathsUnder } from '../../core/json-paths.js';
import { isStored } from '../../core/response-items.js';
import type { Target } from '../routing/target.js';
import type { TenantRecords } from './tenant-records.js';

type Condition = NonNullable<GivingPlace['given']>;

export const ASKS_FOR: Readonly<Record<Condition, (request: ChatRequest<Media>) => boolean>> = {
  store: (request) => request.dialect === 'responses' && isStored(request),
  thread: ({ dialect, native }) => dialect === 'messages' && native?.thread != null,
  diagnostics: ({ native, nativeHeaders }) =>
    native?.diagnostics != null || nativeHeaders?.['anthropic-beta']?.includes('cache-diagnosis') === true,
};

/** The ids of reasoning that the provider stores. They are owned as any item's are, and marked as well. */
const STORED_REASONING: GivingPlace = {
  paths: pathsUnder(['output', 'response.output', 'item'], ['[reasoning].id']),
  given: 'store',
};
/** Reasoning comes first, since an id is noted only at the first place that has it. */
const PLACES: typeof GIVEN_IN_REPLIES = {
  ...GIVEN_IN_REPLIES,
  responses: [STORED_REASONING, ...GIVEN_IN_REPLIES.responses],
};

/** Every frame of a stream is looked at, and most have no field in which any path starts. */
const PATHS_BY_FIELD = new Map<string | undefined, { path: JsonPath; place: GivingPlace }[]>();
for (const place of Object.values(PLACES).flat()) {
  for (const path of place.paths) {
    PATHS_BY_FIELD.set(path.firstField, [...(PATHS_BY_FIELD.get(path.firstField) ?? []), { path, place }]);
  }
}

/** Finds the ids that one reply gives out, and records them as the tenant's. A reply with none costs no write. */
export class IdRecorder {
  private places: readonly GivingPlace[];
  private seen?: Set<string>;
  private unwritten: { id: string; place: GivingPlace }[] = [];

  constructor(
    private readonly records: TenantRecords,
    private readonly request: ChatRequest<Media>,
    private readonly target: Target,
  ) {
    const isHeld = (given: Condition): boolean => target.speaks(request.dialect) && ASKS_FOR[given](request);
    this.places = PLACES[request.dialect].filter(({ given }) => !given || isHeld(given));
  }

  note(event: ReplyEvent): void {
    if (event.type === 'relay') this.read(event.frame);
    // These reach the caller even when the provider's own frames do not.
    else if (event.type === 'start' && this.request.dialect === 'responses') this.read({ id: event.id });
    else if (event.type === 'audio' && event.id) this.read({ choices: [{ delta: { audio: event } }] });
  }

  /** Writes what has been noted. It must settle before the caller sees those events. Undefined if there is nothing. */
  flush(): Promise<unknown> | undefined {
    if (this.unwritten.length === 0) return undefined;
    const found = this.unwritten.splice(0);
    const own = (isHint: boolean): Promise<void> => {
      const ids = found.flatMap(({ id, place }) => (Boolean(place.isHint) === isHint ? id : []));
      return this.records.own(ids, this.target.account.name);
    };
    const reasoning = found.flatMap(({ id, place }) => (place === STORED_REASONING ? id : []));
    return Promise.all([own(false), own(true).catch(() => undefined), this.records.markStoredReasoning(reasoning)]);
  }

  private read(frame: Record<string, unknown>): void {
    // An account that retains no data stores nothing, whatever was asked.
    if ((isObject(frame.response) ? frame.response : frame).store === false) {
      this.places = this.places.filter(({ given }) => given !== 'store');
      this.unwritten = this.unwritten.filter(({ place }) => place.given !== 'store');
    }
    for (const field in frame) {
      const paths = PATHS_BY_FIELD.get(field);
      if (!paths) continue;
      for (const { path, place } of paths)
        if (this.places.includes(place)) path.find(frame, (id) => this.add(id, place));
    }
  }

  private add(id: unknown, place: GivingPlace): void {
    if (typeof id !== 'string' || id === '' || this.seen?.has(id)) return;
    this.seen ??= new Set();
    this.seen.add(id);
    this.unwritten.push({ id, place });
  }
}
