import type { Keyring } from '../access/keyring.js';
import type { Config } from '../config/schema.js';
import type { Gateway } from '../gateway/gateway.js';
import type { RequestRecord } from '../telemetry/record.js';

/** What the routes work with. */
export interface Services {
  settings: Config['server'];
  keyring: Keyring;
  gateway: Gateway;
  record(record: RequestRecord): void;
}
