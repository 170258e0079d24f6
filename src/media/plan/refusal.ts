import type { ModelProfile } from '../../catalog/profile.js';
import { type ErrorCode, GatewayError } from '../../core/errors.js';
import type { Attachment } from '../../core/media.js';
import { quoteName } from '../../core/wrapper-text.js';
import type { FittedAttachment } from '../deliver/fitted-attachment.js';
import type { PlanContext, Refusal } from '../formats/part-plan.js';
import type { InspectedFile } from '../inspect/inspected-file.js';
import { plan } from './plan.js';

const MAX_SUGGESTIONS = 8;
/** A request is too large by the memory of the replica that it reaches. */
const NOT_THE_FILES_FAULT: ErrorCode[] = [
  'client_closed',
  'overloaded',
  'internal_error',
  'request_too_large',
  'budget_exceeded',
];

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

/** A fault of the file or its source, as opposed to one of the gateway that a retry may not meet. */
export function isUndeliverable(error: unknown): error is GatewayError {
  return error instanceof GatewayError && !NOT_THE_FILES_FAULT.includes(error.code);
}

/** The model gets a short note that is the same on every turn, and the caller gets the whole reason. */
export function placeholder(
  attachment: Attachment,
  inspected: InspectedFile | undefined,
  error: GatewayError,
): FittedAttachment {
  const name = attachment.filename ? ` ${quoteName(attachment.filename.slice(0, 255))}` : '';
  const text = `[The attachment${name} could not be included here (${error.code.replaceAll('_', ' ')}).]`;
  const steps = [{ action: 'placeholder', reason: error.message }];
  return { attachment, inspected, pieces: [{ type: 'text', text }], steps, hints: {}, isPlaceholder: true };
}
