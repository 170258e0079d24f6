import type { Counters } from '../access/counters.js';
import type { Keyring } from '../access/keyring.js';
import type { Config } from '../config/schema.js';
import type { FileStore } from '../files/file-store.js';
import type { Uploads } from '../files/uploads.js';
import type { Gateway } from '../gateway/gateway.js';
import type { Telemetry } from '../telemetry/telemetry.js';
import type { ByteBudget } from './byte-budget.js';
import type { Traffic } from './traffic.js';

/** What the routes work with. */
export interface Services {
  settings: Config['server'];
  /** Replaced when the config is reloaded. */
  keyring: Keyring;
  counters: Counters;
  gateway: Gateway;
  files: FileStore;
  uploads: Uploads;
  telemetry: Telemetry;
  budget: ByteBudget;
  traffic: Traffic;
  /** Each throws unless its service can be used. */
  checks: { storage(): Promise<void>; redis?(): Promise<void> };
}
