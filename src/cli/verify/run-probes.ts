import type { Target } from '../../gateway/routing/target.js';
import { ErrorReply, type GatewayClient, type ProbeCalls } from './gateway-client.js';
import { type ModelPlan, type Outcome, type PlannedProbe, requestFor } from './plan.js';
import { beeps } from './probe-files.js';
import type { Probe } from './probes.js';

const DEADLINE_SECONDS = 180;

export interface ProbeResult extends Outcome, Pick<PlannedProbe, 'probe' | 'part'> {
  requestIds: string[];
  /** What the model said, when that was wrong. */
  answer?: string;
  error?: ErrorReply;
  /** Whether the model refused what the probe is about, or took it and showed no sign of it. */
  showsInability?: boolean;
}

export interface ModelResults {
  target: Target;
  results: ProbeResult[];
}

/** Runs one model's probes in turn. After `signal`, the rest are skipped. */
export async function runProbes(
  { target, probes }: ModelPlan,
  client: GatewayClient,
  signal: AbortSignal,
  onResult: (result: ProbeResult) => void,
): Promise<ModelResults> {
  const results: ProbeResult[] = [];
  let unreachable: Outcome | undefined;
  for (const { probe, part, outcome } of probes) {
    const calls = { signal, requestIds: [] };
    const ending = outcome ?? unreachable ?? (await runProbe(target, probe, client, calls));
    const result: ProbeResult = { probe, part, requestIds: calls.requestIds, ...ending };
    // After a bad key, an unknown model or an outage, the other probes could only say the same.
    if (probe.name === 'text' && result.status === 'failed' && result.answer === undefined) {
      if (result.error?.status !== 400) unreachable = { status: 'skipped', detail: 'the text probe got no answer' };
    }
    results.push(result);
    onResult(result);
  }
  return { target, results };
}

async function runProbe(
  target: Target,
  probe: Probe,
  client: GatewayClient,
  { signal, requestIds }: ProbeCalls,
): Promise<Omit<ProbeResult, 'probe' | 'requestIds'>> {
  const deadline = AbortSignal.timeout(DEADLINE_SECONDS * 1000);
  const calls = { signal: AbortSignal.any([signal, deadline]), requestIds };
  try {
    if (target.profile.task === 'transcription') {
      await client.transcribe(target.id, beeps(), calls);
      return { status: 'passed' };
    }
    const fault = await probe.run((request) => client.chat(requestFor(target, request), calls));
    if (!fault) return { status: 'passed' };
    const { problem, answer, wasIgnored } = fault;
    const ending = answer.finish === 'stop' ? '' : ` (finish_reason: ${answer.finish ?? 'none'})`;
    return { status: 'failed', detail: problem + ending, answer: answer.text, showsInability: wasIgnored };
  } catch (error) {
    if (signal.aborted) return { status: 'skipped', detail: 'interrupted' };
    if (deadline.aborted) return { status: 'failed', detail: `there was no answer in ${DEADLINE_SECONDS} seconds` };
    if (!(error instanceof ErrorReply)) return { status: 'failed', detail: 'the reply was cut off or unreadable' };
    // A refusal of a second turn is about the history, since the first was taken.
    const isRefusal = error.status === 400 && error.code !== 'context_length_exceeded' && requestIds.length === 1;
    return { status: 'failed', detail: error.message, error, showsInability: isRefusal };
  }
}
