import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import { logRequest } from './log.js';
import type { RequestRecord } from './record.js';

export interface Telemetry {
  record(record: RequestRecord): void;
  close(): Promise<void>;
}

export function createTelemetry(_config: Config, logger: Logger, _gauges: { bytesInFlight(): number }): Telemetry {
  return { record: (record) => logRequest(logger, record), close: async () => {} };
}
