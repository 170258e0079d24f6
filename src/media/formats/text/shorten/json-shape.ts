import type { Converted } from '../../../run/piece.js';

const MAX_DEPTH = 12;
/** An object with more keys than this is taken for a map, and its values are described together. */
const MAX_KEYS = 200;
const MAX_KEY_LENGTH = 80;
const MAX_PLACES = 5000;

/** All the values found at one place, such as `$.users[].name`. */
interface Place {
  types: Map<string, number>;
  /** Of the arrays there. */
  lengths?: [shortest: number, longest: number];
  inside: Map<string, Place>;
}

/** Each place in a JSON or JSON Lines text, with the types and number of its values. Nothing, for any other text. */
export async function jsonShape(input: Buffer): Promise<Converted> {
  const shape = new Shape();
  const text = input.toString();
  const whole = parsed(text);
  const lines = whole === undefined ? text.split('\n').filter((line) => line.trim()) : [];
  let records = 0;
  if (whole !== undefined) shape.add(whole);
  for (const [index, line] of lines.entries()) {
    const record = parsed(line);
    if (record !== undefined) {
      records++;
      shape.add(record);
    } else if (index - records > 10 + records) break;
  }
  if (whole === undefined && records <= lines.length / 2) return { pieces: [], steps: [] };
  const scope = whole === undefined ? `all ${records} lines of JSON` : 'the whole JSON';
  return { pieces: [{ type: 'text', text: [`[The shape of ${scope}:]`, ...shape.lines()].join('\n') }], steps: [] };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

class Shape {
  private readonly root: Place = { types: new Map(), inside: new Map() };
  private places = 0;

  add(value: unknown, place = this.root, depth = 0): void {
    const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
    place.types.set(type, (place.types.get(type) ?? 0) + 1);
    if (typeof value !== 'object' || value === null || depth === MAX_DEPTH) return;
    if (Array.isArray(value)) {
      const [shortest, longest] = place.lengths ?? [value.length, value.length];
      place.lengths = [Math.min(shortest, value.length), Math.max(longest, value.length)];
      for (const item of value) this.add(item, this.inside(place, '[]'), depth + 1);
      return;
    }
    const entries = Object.entries(value);
    for (const [key, item] of entries) {
      const step = stepFor(key);
      const isMapKey = entries.length > MAX_KEYS || (!place.inside.has(step) && this.isFull(place));
      this.add(item, this.inside(place, isMapKey ? '.*' : step), depth + 1);
    }
  }

  /** The shallowest places come first, so that a cut loses only detail. */
  lines(): string[] {
    const queue: [string, Place][] = [['$', this.root]];
    for (const [path, { inside }] of queue) for (const [step, place] of inside) queue.push([path + step, place]);
    return queue.map(([path, { types, lengths }]) => {
      const length = lengths && ` of ${[...new Set(lengths)].join(' to ')} items`;
      const kinds = [...types].map(([type, count]) => `${type}${type === 'array' && length ? length : ''} (${count})`);
      return `${path}: ${kinds.join(', ')}`;
    });
  }

  private isFull(place: Place): boolean {
    return place.inside.size >= MAX_KEYS || this.places >= MAX_PLACES;
  }

  private inside(parent: Place, step: string): Place {
    let place = parent.inside.get(step);
    if (!place) {
      place = { types: new Map(), inside: new Map() };
      parent.inside.set(step, place);
      this.places++;
    }
    return place;
  }
}

const stepFor = (key: string): string =>
  /^[\w$]{1,80}$/.test(key) ? `.${key}` : `[${JSON.stringify(key.slice(0, MAX_KEY_LENGTH))}]`;
