import { stringify } from 'yaml';
import { formatCost } from '../../gateway/operations/explanation.js';
import { formatTable } from '../table.js';
import type { ModelPlan } from './plan.js';
import { PROBE_NAMES } from './probes.js';
import type { ProbeReport, Report } from './report.js';

const WORDS = { passed: 'ok', failed: 'FAILED', refused: 'refused', skipped: 'skipped' } as const;
const REFUSED_MEANS =
  'refused: the gateway knows that the model cannot take this, and did not call it. That is no failure.';

export const wordFor = ({ status, mends }: Pick<ProbeReport, 'status' | 'mends'>): string =>
  status === 'passed' && mends ? 'mended' : WORDS[status];

/** What is about to be called, and what it will cost. */
export function formatPlan(plans: ModelPlan[]): string {
  const total = { likely: 0, most: 0 };
  let unpriced = 0;
  const rows = plans.map(({ target, probes }) => {
    const costs = probes.filter(({ outcome }) => !outcome).map(({ cost }) => cost);
    const sum = (kind: keyof typeof total): number => costs.reduce((usd, cost) => usd + (cost?.[kind] ?? 0), 0);
    const isPriced = costs.every(Boolean);
    total.likely += sum('likely');
    total.most += sum('most');
    if (!isPriced) unpriced++;
    return [target.id, String(costs.length), formatCost(isPriced ? sum('likely') : null)];
  });
  const known = `about ${formatCost(total.likely)}, or ${formatCost(total.most)} if every answer runs to its limit`;
  const rest = unpriced > 0 ? `, not counting ${unpriced} of the models` : '';
  const estimate = unpriced === plans.length ? 'not known' : known + rest;
  return [...formatTable([['MODEL', 'PROBES', 'COST'], ...rows]), '', `Estimated cost: ${estimate}.`].join('\n');
}

export function formatReport({ models, catalog, cost_usd: cost }: Report): string {
  const table = formatTable([
    ['MODEL', ...PROBE_NAMES.map((name) => name.toUpperCase())],
    ...models.map(({ model, probes }) => [model, ...probes.map(wordFor)]),
  ]);
  const notes = models.flatMap(({ model, probes }) => {
    const lines = notesOn(probes);
    return lines.length > 0 ? ['', model, ...lines] : [];
  });
  const facts = Object.entries(catalog).map(
    ([id, each]) => `  ${JSON.stringify(id)}: ${stringify(each, { collectionStyle: 'flow', lineWidth: 0 }).trim()}`,
  );
  const advice =
    facts.length > 0 ? ['', '# These differed from the catalog. For the config:', 'catalog:', ...facts] : [];
  const all = models.flatMap(({ probes }) => probes);
  const counts = Object.keys(WORDS).map(
    (status) => `${all.filter((probe) => probe.status === status).length} ${status}`,
  );
  const legend = all.some(({ status }) => status === 'refused') ? ['', REFUSED_MEANS] : [];
  return [...table, ...legend, ...notes, '', `${counts.join(', ')}. Cost: ${formatCost(cost)}.`, ...advice].join('\n');
}

/** Probes that ended alike share a line. Refusals are too common to be given one each. */
function notesOn(probes: ProbeReport[]): string[] {
  const namesByNote = new Map<string, string[]>();
  for (const probe of probes) {
    const { name, detail, answer, mends } = probe;
    const said = answer ? `It said: ${JSON.stringify(answer)}` : undefined;
    const note = [detail, mends?.join(', '), said].filter(Boolean).join('. ');
    if (!note || probe.status === 'refused') continue;
    const key = `${wordFor(probe)}: ${note}`;
    namesByNote.set(key, [...(namesByNote.get(key) ?? []), name]);
  }
  return [...namesByNote].map(([note, names]) => `  ${names.join(', ')} ${note}`);
}
