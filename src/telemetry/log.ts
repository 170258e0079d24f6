import { type DestinationStream, type Logger, pino } from 'pino';
import { GatewayError } from '../core/errors.js';
import { logOutput } from './log-output.js';
import type { RequestRecord } from './record.js';
import type { Summary } from './summary.js';

/** JSON lines on standard output, or readable lines when that is a terminal. */
export function createLogger(level: string, output?: DestinationStream): Logger {
  const stream = output ?? logOutput();
  return pino({ level, base: undefined, formatters: { level: (label) => ({ level: label }) } }, stream);
}

const round = (ms: number): number => Math.round(ms * 100) / 100;

/** Fields are picked one by one, so that no prompt, file name, URL or key can get in. Error messages may hold those. */
export function logRequest(logger: Logger, record: RequestRecord, summary: Summary): void {
  const { trace, error } = record;
  const { usage, firstTokenMs } = summary;
  const failures = trace.calls.filter((call) => call.failure).map(({ model, failure }) => ({ model, ...failure }));
  const mends = trace.calls.flatMap(({ model, mends = [] }) => mends.map((mend) => ({ model, ...mend })));
  for (const { model, kind, catalog } of mends) {
    if (catalog) logger.warn({ request_id: record.id, tenant: record.tenant, model, mend: kind, catalog }, 'mended');
  }
  logger[record.status >= 500 ? 'error' : 'info'](
    {
      request_id: record.id,
      request_type: record.type,
      tenant: record.tenant,
      key: record.keyName,
      provider: trace.target?.provider,
      model: trace.model,
      status: record.status,
      latency_ms: round(summary.latencyMs),
      overhead_ms: round(summary.overheadMs),
      ttft_ms: firstTokenMs && round(firstTokenMs),
      input_tokens: usage?.input,
      output_tokens: usage?.output,
      cached_tokens: usage?.cacheRead,
      reasoning_tokens: usage?.reasoning,
      cost_usd: summary.costUsd,
      usage_estimated: summary.charges.some((charge) => charge.isEstimate) || undefined,
      attempts: trace.calls.length || undefined,
      failures: failures.length > 0 ? failures : undefined,
      mends: mends.length > 0 ? mends.map(({ kind }) => kind) : undefined,
      media: trace.parts.length > 0 ? trace.parts.map(describePart) : undefined,
      error: error?.code,
      reason: error?.reason,
      stack: error?.code === 'internal_error' ? stackOf(error.cause) : undefined,
    },
    'request',
  );
}

/** For a failure in the background. Only our own messages are logged, since a provider's may quote a key. */
export function logTrouble(logger: Logger, error: unknown): void {
  if (error instanceof GatewayError) logger.warn({ error: error.code }, error.message);
  else logger.warn({ kind: (error as { kind?: string }).kind, stack: stackOf(error) }, 'background work failed');
}

function describePart({ detected, steps, delivery, cache }: RequestRecord['trace']['parts'][number]): object {
  const { mime: type, bytes, sha256 } = detected;
  return { type, bytes, sha256, steps: steps.map((step) => step.action), delivery, cache };
}

/** The frames alone, since the message may quote the request. */
function stackOf(cause: unknown): string | undefined {
  if (!(cause instanceof Error)) return undefined;
  return [cause.name, ...(cause.stack ?? '').split('\n').filter((line) => line.startsWith('    at '))].join('\n');
}
