import type { JsonObject } from '../../core/json.js';
import type { PartReport } from '../../core/media.js';
import { estimateTranscription } from '../../gateway/call/call-estimate.js';
import { notConfigured } from '../../gateway/routing/models.js';
import type { Target } from '../../gateway/routing/target.js';
import { ErrorReply, type GatewayClient } from './gateway-client.js';
import type { Probe } from './probes.js';

/** Room for some reasoning before a one-word answer. */
const MAX_OUTPUT_TOKENS = 2000;
const LIKELY_OUTPUT_TOKENS = 150;
const SOUND_SECONDS = 2;

/** `refused` is the gateway's own, right answer for a model that cannot do what the probe asks. */
export type Status = 'passed' | 'failed' | 'refused' | 'skipped';

export interface Outcome {
  status: Status;
  detail?: string;
}

export interface PlannedProbe {
  probe: Probe;
  /** Present when it is known without calling the provider. */
  outcome?: Outcome;
  /** What becomes of its file. */
  part?: PartReport;
  /** In US dollars, with a short answer and with the longest. Absent when the price is not known. */
  cost?: { likely: number; most: number };
}

export interface ModelPlan {
  target: Target;
  probes: PlannedProbe[];
}

/** A probe's request as it goes to one model. */
export function requestFor({ id, profile: { reasoning, maxOutputTokens } }: Target, request: JsonObject): JsonObject {
  const effort = reasoning.byDefault && reasoning.efforts.includes('low') ? 'low' : undefined;
  const limit = Math.min(MAX_OUTPUT_TOKENS, maxOutputTokens);
  return { ...request, model: id, max_tokens: limit, reasoning_effort: effort };
}

/** Asks the gateway what it would send for each probe. No provider is called. */
export async function planModel(
  target: Target,
  probes: Probe[],
  client: GatewayClient,
  signal: AbortSignal,
): Promise<ModelPlan> {
  const planned: PlannedProbe[] = [];
  for (const probe of probes) planned.push({ probe, ...(await planProbe(target, probe, client, signal)) });
  return { target, probes: planned };
}

async function planProbe(
  target: Target,
  probe: Probe,
  client: GatewayClient,
  signal: AbortSignal,
): Promise<Omit<PlannedProbe, 'probe'>> {
  const known = (status: Status, detail: string): { outcome: Outcome } => ({ outcome: { status, detail } });
  const { account, profile } = target;
  if (!account.isConfigured) {
    return probe.name === 'text'
      ? known('failed', notConfigured(target).message)
      : known('skipped', 'its provider is not configured');
  }
  if (profile.task === 'transcription') {
    if (probe.name !== 'sound') return known('refused', 'it is a transcription model');
    const { cost } = await estimateTranscription(target, SOUND_SECONDS);
    return { cost: cost && { likely: cost.inputUsd, most: cost.worstUsd } };
  }
  if (probe.obstacle) return known('skipped', probe.obstacle);
  if (probe.name === 'tools' && !profile.tools.supported) return known('refused', 'the model has no tools');
  try {
    const explanation = await client.explain(requestFor(target, probe.request), { signal, requestIds: [] });
    const tariff = await target.tariff();
    const costWith = (output: number): number =>
      probe.turns * (tariff?.({ input: explanation.estimated_input_tokens, output }) ?? 0);
    const cost = tariff && { likely: costWith(LIKELY_OUTPUT_TOKENS), most: costWith(MAX_OUTPUT_TOKENS) };
    return { part: explanation.parts[0], cost };
  } catch (error) {
    if (!(error instanceof ErrorReply)) throw error;
    return known(isRightRefusal(error) ? 'refused' : 'failed', error.message);
  }
}

export const isRightRefusal = ({ code }: ErrorReply): boolean =>
  code === 'unsupported_media' || code === 'media_too_large';
