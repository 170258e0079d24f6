import type { Counters } from '../access/counters.js';
import type { Keyring } from '../access/keyring.js';
import type { Config } from '../config/schema.js';
import type { FileStore } from '../files/file-store.js';
import type { Uploads } from '../files/uploads.js';
import type { Gateway } from '../gateway/gateway.js';
import type { Telemetry } from '../telemetry/telemetry.js';
import type { InFlightRequests } from './admission/in-flight-requests.js';
import type { MemoryBudget } from './admission/memory-budget.js';
import type { ServiceState } from './service-state.js';

/** What the routes work with. */
export interface Services {
  settings: Config['server'];
  /** Replaced when the config is reloaded. */
  keyring: Keyring;
  counters: Counters;
  gateway: Gateway;
  files: FileStore;
  uploads: Uploads;
  /** The memory that storing a stream of so many bytes holds. */
  writeBufferBytes(size: number): number;
  telemetry: Telemetry;
  budget: MemoryBudget;
  inFlight: InFlightRequests;
  states: { storage(): Promise<ServiceState>; redis?(): Promise<ServiceState> };
}
