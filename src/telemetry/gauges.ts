import type { Snapshot } from './tallies.js';

/** The state of the process, which is read when metrics are scraped. */
export interface Gauges {
  bytesInFlight(): number;
  maxBytesInFlight: number;
  memoryPressure(): number;
  /** Absent when no Redis is configured. */
  isRedisUp?(): Promise<boolean>;
  converterQueues(): { name: string; running: number; waiting: number }[];
  droppedLogLines(): number;
}

type Values = Snapshot['values'];

export async function readGauges(gauges: Gauges): Promise<Snapshot[]> {
  const one = (value: number): Values => [{ labels: {}, value }];
  const queues = gauges.converterQueues();
  const byQueue = (field: 'running' | 'waiting'): Values =>
    queues.map((queue) => ({ labels: { queue: queue.name }, value: queue[field] }));
  const redis = gauges.isRedisUp ? one(Number(await gauges.isRedisUp())) : [];
  const readings: [name: string, help: string, values: Values, type?: 'counter'][] = [
    ['modalgate_bytes_in_flight', 'Memory held for the requests being served.', one(gauges.bytesInFlight())],
    ['modalgate_max_bytes_in_flight', 'The memory budget.', one(gauges.maxBytesInFlight)],
    ['modalgate_memory_pressure', 'Measured memory, as a share of its limit.', one(gauges.memoryPressure())],
    ['modalgate_redis_up', '0 while this replica counts limits alone.', redis],
    ['modalgate_converter_jobs_running', 'Conversions and inspections in progress.', byQueue('running')],
    ['modalgate_converter_jobs_waiting', 'Those that are waiting for a turn.', byQueue('waiting')],
    [
      'modalgate_log_lines_dropped_total',
      'Log lines that could not be written.',
      one(gauges.droppedLogLines()),
      'counter',
    ],
  ];
  return readings.map(([name, help, values, type]) => ({
    name,
    help,
    type: type ?? 'gauge',
    aggregator: 'first',
    values,
  }));
}
