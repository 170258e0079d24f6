import { parseObject } from '../core/json.js';
import { type ObjectStore, storageFault } from './objects/object-store.js';

const DAMAGED = 'damaged/';

/** Moves objects that cannot be understood out of the way, to where an operator can look at them. */
export class Quarantine {
  constructor(
    private readonly store: ObjectStore,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** It never throws: an object that cannot be moved now is met again later. */
  async setAside(key: string): Promise<void> {
    try {
      if (!(await this.store.move(key, DAMAGED + key))) return;
      this.onError(storageFault(`held an object that cannot be understood. It is now ${DAMAGED}${key}.`));
    } catch (error) {
      this.onError(storageFault(`holds an object that cannot be understood or moved: ${key}.`, error));
    }
  }

  /** The JSON object at `key`. One that is not what it should be is set aside, and counts as absent. */
  async readJson<Value>(key: string, isValid: (value: unknown) => value is Value): Promise<Value | undefined> {
    const body = await this.store.get(key);
    if (!body) return undefined;
    const value = parseObject(body.toString());
    if (isValid(value)) return value;
    await this.setAside(key);
    return undefined;
  }
}
