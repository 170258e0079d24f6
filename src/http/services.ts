import type { Keyring } from '../access/keyring.js';
import type { Counters } from '../access/tab.js';
import type { Config } from '../config/schema.js';
import type { FileStore } from '../files/file-store.js';
import type { Uploads } from '../files/uploads.js';
import type { Gateway } from '../gateway/gateway.js';
import type { Telemetry } from '../telemetry/telemetry.js';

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
}
