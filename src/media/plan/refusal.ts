import type { ModelProfile } from '../../catalog/profile.js';
import { GatewayError } from '../../core/errors.js';
import type { PlanContext } from '../capacity/plan-context.js';
import type { Refusal } from '../formats/part-plan.js';
import type { InspectedFile } from '../inspect/inspected-file.js';
import { plan } from './plan.js';

const MAX_SUGGESTIONS = 8;

export interface MediaTarget {
  /** `provider/model`. */
  id: string;
  profile: ModelProfile;
}

/** The error for a part that the planner refused, with the models that would take it. */
export function refusalError(
  inspected: InspectedFile,
  { refusal, wayOut }: Refusal,
  models: { refusing: string; others: MediaTarget[] },
  context: PlanContext,
): GatewayError {
  const takers = models.others.filter(({ id, profile }) => {
    const [alone] = plan([inspected], { ...context, profile, textBytes: 0, uploads: undefined });
    return id !== models.refusing && alone && 'tasks' in alone;
  });
  const suggestion = takers.length > 0 ? `These models take it: ${fewOfEachProvider(takers).join(', ')}.` : undefined;
  const cause = `This ${inspected.facts.mime} cannot go to ${models.refusing}, because ${refusal.reason}.`;
  return new GatewayError(refusal.code, [cause, wayOut, suggestion].filter(Boolean).join(' '));
}

function fewOfEachProvider(targets: MediaTarget[]): string[] {
  const seen = new Map<string, number>();
  const ranked = targets.map(({ id }) => {
    const provider = id.slice(0, id.indexOf('/'));
    seen.set(provider, (seen.get(provider) ?? 0) + 1);
    return { id, rank: seen.get(provider) as number };
  });
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MAX_SUGGESTIONS)
    .map(({ id }) => id);
}
