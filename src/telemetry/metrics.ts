import { hash, timingSafeEqual } from 'node:crypto';
import type { Registry } from 'prom-client';
import type { Config } from '../config/schema.js';
import { type Gauges, readGauges } from './gauges.js';
import type { RequestRecord } from './record.js';
import { isListed, providerOf, type Summary } from './summary.js';
import { Counter, Histogram, type Snapshot } from './tallies.js';

const OTHER = 'other';
const NONE = 'none';
const WAIT_SECONDS = [0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 30, 60, 120, 300, 600];
const OVERHEAD_SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120];
const TOKEN_KINDS = [
  ['input', 'input'],
  ['output', 'output'],
  ['cached', 'cacheRead'],
  ['reasoning', 'reasoning'],
] as const;

/** One for the process, since prom-client's watchers of the event loop and the collector cannot be stopped. */
let processMetrics: Registry | undefined;

/** Every label value comes from a fixed set, the catalog or the config, so a caller cannot add series at will. */
export class Metrics {
  private readonly requests: Counter;
  private readonly tokens: Counter;
  private readonly cost: Counter;
  private readonly duration = new Histogram(
    'modalgate_request_duration_seconds',
    'From the headers of a request to the end of its reply.',
    ['request_type'],
    WAIT_SECONDS,
  );
  private readonly overhead = new Histogram(
    'modalgate_overhead_seconds',
    'Duration, less the waits for the request body, for providers and between tries.',
    ['request_type'],
    OVERHEAD_SECONDS,
  );
  private readonly firstToken = new Histogram(
    'modalgate_time_to_first_token_seconds',
    'From the headers of a request to the first output of the model.',
    ['request_type', 'provider'],
    WAIT_SECONDS,
  );
  private readonly unpriced = new Counter('modalgate_unpriced_requests_total', 'Requests of unknown cost.', []);
  private readonly failures = new Counter('modalgate_upstream_failures_total', 'Provider calls that failed.', [
    'provider',
    'model',
    'kind',
  ]);
  private readonly mends = new Counter('modalgate_mends_total', 'Answered calls that a mend shaped.', [
    'provider',
    'model',
    'kind',
  ]);
  private readonly parts = new Counter('modalgate_media_parts_total', 'Attached files.', [
    'request_type',
    'type',
    'delivery',
  ]);
  private readonly conversions = new Counter('modalgate_conversions_total', 'Steps that made files fit.', [
    'request_type',
    'step',
  ]);
  private readonly cache = new Counter('modalgate_cache_requests_total', 'Look-ups in the media cache.', [
    'request_type',
    'result',
  ]);
  private readonly shed = new Counter(
    'modalgate_shed_requests_total',
    "Requests that got a 503 for the gateway's own trouble.",
    ['reason'],
  );

  constructor(
    private readonly settings: Config['metrics'],
    private readonly gauges: Gauges,
    private readonly isKnownType: (mime: string) => boolean,
  ) {
    const tenant = settings.tenantLabels ? ['tenant'] : [];
    const byModel = ['request_type', 'provider', 'model'];
    this.requests = new Counter('modalgate_requests_total', 'Finished requests.', [...byModel, 'status', ...tenant]);
    this.tokens = new Counter('modalgate_tokens_total', 'Tokens used.', [...byModel, 'kind', ...tenant]);
    this.cost = new Counter('modalgate_cost_usd_total', 'Cost, where the price is known.', [...byModel, ...tenant]);
    this.unpriced.add([], 0);
  }

  record(record: RequestRecord, summary: Summary): void {
    const { type, status, trace, tenant = NONE } = record;
    const provider = trace.target?.provider ?? NONE;
    const model = trace.target?.isListed === false ? OTHER : (trace.model ?? NONE);
    this.requests.add([type, provider, model, status, tenant]);
    this.duration.observe([type], summary.latencyMs / 1000);
    this.overhead.observe([type], summary.overheadMs / 1000);
    if (summary.firstTokenMs !== undefined) this.firstToken.observe([type, provider], summary.firstTokenMs / 1000);
    if (summary.costUsd === null) this.unpriced.add([]);
    if (record.error?.reason) this.shed.add([record.error.reason]);

    for (const { model, usage, costUsd } of summary.charges) {
      const [provider, label] = labelsOf(model, record);
      for (const [kind, field] of TOKEN_KINDS) {
        if (usage[field]) this.tokens.add([type, provider, label, kind, tenant], usage[field]);
      }
      if (costUsd !== undefined) this.cost.add([type, provider, label, tenant], costUsd);
    }
    for (const { model, failure, mends } of trace.calls) {
      for (const { kind } of mends ?? []) this.mends.add([...labelsOf(model, record), kind]);
      if (failure) this.failures.add([...labelsOf(model, record), failure.kind]);
    }
    for (const { detected, delivery, steps, cache } of trace.parts) {
      this.parts.add([type, this.isKnownType(detected.mime) ? detected.mime : OTHER, delivery]);
      for (const { action } of steps) this.conversions.add([type, action]);
      if (cache) this.cache.add([type, cache]);
    }
  }

  /** Hashing first makes the lengths equal, so the time taken says nothing of the token. */
  admits(token = ''): boolean {
    const expected = this.settings.token;
    return !expected || timingSafeEqual(hash('sha256', token, 'buffer'), hash('sha256', expected, 'buffer'));
  }

  /** In Prometheus's text format. */
  async scrape(): Promise<{ contentType: string; text: string }> {
    const { AggregatorRegistry, collectDefaultMetrics, Registry } = await import('prom-client');
    if (!processMetrics) {
      processMetrics = new Registry();
      collectDefaultMetrics({ register: processMetrics });
    }
    const registry = Registry.merge([AggregatorRegistry.aggregate([await this.snapshots()]), processMetrics]);
    return { contentType: registry.contentType, text: await registry.metrics() };
  }

  private async snapshots(): Promise<Snapshot[]> {
    const tallies = [
      this.requests,
      this.duration,
      this.overhead,
      this.firstToken,
      this.tokens,
      this.cost,
      this.unpriced,
      this.failures,
      this.mends,
      this.parts,
      this.conversions,
      this.cache,
      this.shed,
    ];
    return [...tallies.map((tally) => tally.snapshot()), ...(await readGauges(this.gauges))];
  }
}

function labelsOf(model: string, record: RequestRecord): [provider: string, model: string] {
  return [providerOf(model), isListed(model, record) ? model : OTHER];
}
