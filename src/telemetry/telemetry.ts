import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import type { Gauges } from './gauges.js';
import { logRequest } from './log.js';
import { Metrics } from './metrics.js';
import type { RequestRecord } from './record.js';
import { summarize } from './summary.js';
import { startTracing } from './tracing.js';

export interface Telemetry {
  /** Absent when they are switched off. */
  metrics?: Metrics;
  record(record: RequestRecord): void;
  /** Sends what is still buffered. */
  close(): Promise<void>;
}

/** One record feeds the log, the metrics and the traces. */
export function createTelemetry(
  config: Config,
  logger: Logger,
  gauges: Gauges,
  isKnownType: (mime: string) => boolean,
): Telemetry {
  const metrics = config.metrics.enabled ? new Metrics(config.metrics, gauges, isKnownType) : undefined;
  const tracing = startTracing(config.providers, logger);
  return {
    metrics,
    record(record) {
      const summary = summarize(record);
      logRequest(logger, record, summary);
      metrics?.record(record, summary);
      void tracing?.then((tracer) => tracer?.record(record, summary));
    },
    async close() {
      await (await tracing)?.close();
      logger.flush();
    },
  };
}
