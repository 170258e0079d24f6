import type { JsonObject } from '../../core/json.js';
import type { PartReport } from '../../core/media.js';
import { correctionsFor } from './corrections.js';
import { isRightRefusal, type Outcome } from './plan.js';
import type { LeftFile, LogLine } from './probe-gateway.js';
import type { ProbeName } from './probes.js';
import type { ModelResults, ProbeResult } from './run-probes.js';

const MAX_ANSWER_LENGTH = 120;

export interface ProbeReport extends Outcome {
  name: ProbeName;
  /** The start of a wrong answer. */
  answer?: string;
  error?: { status: number; code: string };
  /** The kinds of mend that it needed. */
  mends?: string[];
  /** How the catalog's facts had its file sent. */
  sent?: { delivery: PartReport['delivery']; types: string[] };
}

/** What `--json` prints. */
export interface Report {
  version: string;
  ok: boolean;
  interrupted: boolean;
  /** Null when a price is not known. */
  cost_usd: number | null;
  models: { model: string; provider_type: string; probes: ProbeReport[] }[];
  /** Lines for the config's section of this name. */
  catalog: Record<string, JsonObject>;
  left_at_providers: LeftFile[];
}

export interface Findings {
  models: ModelResults[];
  log: LogLine[];
  left: LeftFile[];
  wasInterrupted: boolean;
}

/** All text that came from outside goes through `redact`. */
export function createReport(
  { models, log, left, wasInterrupted }: Findings,
  version: string,
  redact: (text: string) => string,
): Report {
  const catalog: Report['catalog'] = {};
  const reports = models.map(({ target, results }) => {
    const probes = results.map((result) => reportProbe(result, log, redact));
    const mended = log.flatMap<JsonObject>((line) => (line.msg === 'mended' && line.catalog?.[target.id]) || []);
    const unrefused = results.filter((_, index) => probes[index]?.status !== 'refused');
    const facts = correctionsFor({ target, results: unrefused }, mended);
    if (Object.keys(facts).length > 0) catalog[target.id] = facts;
    return { model: target.id, provider_type: target.account.settings.type, probes };
  });
  const usd = log.reduce((sum, { cost_usd: cost = 0 }) => sum + (cost ?? Number.NaN), 0);
  return {
    version,
    ok: !wasInterrupted && reports.every(({ probes }) => probes.every(({ status }) => status !== 'failed')),
    interrupted: wasInterrupted,
    cost_usd: Number.isNaN(usd) ? null : Math.round(usd * 1e9) / 1e9,
    models: reports,
    catalog,
    left_at_providers: left.map(({ provider, id }) => ({ provider, id: redact(id) })),
  };
}

function reportProbe(result: ProbeResult, log: LogLine[], redact: (text: string) => string): ProbeReport {
  const { probe, part, error, answer, requestIds } = result;
  const lines = log.filter(({ request_id: id }) => id && requestIds.includes(id));
  const mends = lines.flatMap((line) => (line.msg === 'mended' && line.mend) || []);
  // What a mend has taught the gateway can make it refuse a later probe, with no call.
  const isRefused = error && isRightRefusal(error) && !lines.some((line) => line.attempts);
  const reason = error && lines.flatMap((line) => line.failures ?? []).at(-1)?.reason;
  const detail = reason && !result.detail?.includes(reason) ? `${result.detail} ${reason}` : result.detail;
  return {
    name: probe.name,
    status: isRefused ? 'refused' : result.status,
    detail: detail && redact(detail),
    answer: answer && redact(answer).replace(/\s+/g, ' ').slice(0, MAX_ANSWER_LENGTH),
    error: error && { status: error.status, code: redact(error.code) },
    mends: mends.length > 0 ? [...new Set(mends)] : undefined,
    sent:
      part && requestIds.length > 0
        ? { delivery: part.delivery, types: [...new Set(part.outputs.map(({ mime }) => mime))] }
        : undefined,
  };
}
