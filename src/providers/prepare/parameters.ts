import type { ModelProfile } from '../../catalog/profile.js';
import { type ChatRequest, EFFORTS, type Effort, type Sampling } from '../../core/conversation.js';
import type { Draft } from './draft.js';
import { fingerprint } from './stable-name.js';

const CALLER_NAMES: Readonly<Record<keyof Sampling, string>> = {
  temperature: 'temperature',
  topP: 'top_p',
  topK: 'top_k',
  presencePenalty: 'presence_penalty',
  frequencyPenalty: 'frequency_penalty',
  seed: 'seed',
};
const SAMPLING_NAMES = Object.keys(CALLER_NAMES) as (keyof Sampling)[];

export function isReasoning(request: Pick<ChatRequest, 'effort'>, profile: ModelProfile): boolean {
  return request.effort ? request.effort !== 'none' : profile.reasoning.byDefault;
}

export function fitParameters(draft: Draft): void {
  const { request, profile, warnings } = draft;
  fitEffort(draft);
  fitSampling(draft);
  fitStop(draft);

  if (request.maxTokens !== undefined && request.maxTokens > profile.maxOutputTokens) {
    warnings.changed('max_tokens', `lowered to the model's limit of ${profile.maxOutputTokens}`);
  }
  const maxTokens = request.maxTokens ?? profile.parameters.defaultMaxTokens;
  request.maxTokens = maxTokens && Math.min(maxTokens, profile.maxOutputTokens);

  if (request.user !== undefined && !profile.parameters.user) {
    request.user = undefined;
    warnings.dropped('user');
  }
  const { maxUserLength } = profile.parameters;
  if (request.user !== undefined && request.user.length > maxUserLength) {
    request.user = fingerprint(request.user, 32);
    warnings.changed('user', `the model takes ${maxUserLength} characters, so a hash was sent`);
  }
  if (request.imageOutput && !profile.output.includes('image')) {
    request.imageOutput = undefined;
    warnings.dropped('modalities', 'the model makes no images');
  }
  if (request.audioOutput && !profile.output.includes('audio')) {
    request.audioOutput = undefined;
    warnings.dropped('modalities', 'the model makes no audio');
  }
}

function fitEffort({ request, profile, warnings }: Draft): void {
  const wanted = request.hasOwnEffort ? undefined : request.effort;
  request.effort = fittedEffort(wanted, profile);
  if (request.effort === wanted) return;
  if (request.effort) warnings.changed('reasoning_effort', `the model's nearest level is ${request.effort}`);
  else if (wanted !== 'none' || profile.reasoning.byDefault) warnings.dropped('reasoning_effort');
}

export function fittedEffort(wanted: Effort | undefined, { reasoning: { efforts } }: ModelProfile): Effort | undefined {
  return wanted === undefined || efforts.includes(wanted) ? wanted : nearestEffort(wanted, efforts);
}

/** Asking for some reasoning never switches it off. A tie goes to the higher level. */
export function nearestEffort(wanted: Effort, offered: readonly Effort[]): Effort | undefined {
  const distance = (effort: Effort): number => Math.abs(EFFORTS.indexOf(effort) - EFFORTS.indexOf(wanted) - 0.1);
  return offered.filter((effort) => effort !== 'none').sort((a, b) => distance(a) - distance(b))[0];
}

function fitSampling({ request, profile, warnings }: Draft): void {
  const rules = profile.parameters;
  const sampling: Sampling = {};
  for (const name of SAMPLING_NAMES) {
    const value = request.sampling[name];
    if (value === undefined) continue;
    const range = rules[name];
    const rival = rules.exclusive.find(([kept, lost]) => lost === name && request.sampling[kept] !== undefined)?.[0];
    if (!range) {
      warnings.dropped(CALLER_NAMES[name]);
    } else if (rules.notWhileReasoning.includes(name) && isReasoning(request, profile)) {
      warnings.dropped(CALLER_NAMES[name], 'the model does not take it while reasoning');
    } else if (rival) {
      warnings.dropped(CALLER_NAMES[name], `the model does not take it together with ${CALLER_NAMES[rival]}`);
    } else {
      sampling[name] = Math.min(Math.max(value, range[0]), range[1]);
      if (sampling[name] !== value) warnings.changed(CALLER_NAMES[name], `the model's range is ${range.join(' to ')}`);
    }
  }
  request.sampling = sampling;
}

function fitStop({ request, profile, warnings }: Draft): void {
  if (!request.stop) return;
  const { maxStopSequences, blankStopSequences } = profile.parameters;
  const usable = request.stop.filter((sequence) => (blankStopSequences ? sequence : sequence.trim()) !== '');
  const kept = usable.slice(0, maxStopSequences);
  if (maxStopSequences === 0 && request.stop.length > 0) warnings.dropped('stop');
  else if (kept.length < usable.length) warnings.changed('stop', `the model takes ${maxStopSequences} sequences`);
  else if (kept.length < request.stop.length) warnings.changed('stop', 'the model takes no blank sequence');
  request.stop = kept.length > 0 ? kept : undefined;
}
