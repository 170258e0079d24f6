import { findAudioTariff, type Tariff } from '../../catalog/prices.js';
import type { ModelProfile } from '../../catalog/profile.js';
import type { Estimate } from '../../core/allowance.js';
import type { ChatRequest } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { writeJson } from '../../core/spliced-json.js';
import { advisorsIn, type FallbackModel, fallbackModelsIn } from '../routing/fallback-models.js';
import type { ModelDirectory } from '../routing/models.js';
import type { Target } from '../routing/target.js';
import type { Outbound } from './outbound.js';
import { type Premiums, premiumsIn } from './premiums.js';
import { addsProviderInput } from './provider-input.js';

/** The estimate takes four bytes for a token, and no token is shorter than one. */
const INPUT_MARGIN = 4;
/** What a provider adds to the prompt to explain tools or a schema. */
const PREAMBLE_TOKENS = 1000;
/** What a provider adds to define one of its own types of tool, such as a set of browser actions. */
const TOOL_DEFINITION_TOKENS = 8000;
/** No provider takes this many, and each costs a search of the catalog. */
const MAX_PRICED_FALLBACKS = 16;
/** Well above the fastest speech, in any script. */
const MAX_TOKENS_PER_SPOKEN_SECOND = 25;

type OutputLimits = Pick<ChatRequest, 'maxTokens' | 'thinkingBudget'>;

/** `models` prices the provider's own fallbacks and advisors. One that cannot be priced makes the worst case infinite. */
export async function estimateChat(
  { target, request, wire }: Outbound,
  inputTokens: number,
  models?: ModelDirectory,
): Promise<Estimate> {
  const tariff = await target.tariff();
  if (!tariff) return { model: target.id, inputTokens };
  const body = wire.body as JsonObject;
  const choices = typeof body.n === 'number' && body.n > 1 ? body.n : 1;
  const most = addsProviderInput(request, body) ? Number.POSITIVE_INFINITY : mostInput(request, inputTokens);
  const premiums = premiumsIn(body);
  const worstAt = ({ profile }: Target, price: Tariff, limits: OutputLimits): number => {
    const input = Math.max(Math.min(most, profile.contextTokens), inputTokens);
    return dearest(price, input, mostOutput(limits, profile) * choices, profile, premiums);
  };

  let worstUsd = worstAt(target, tariff, request);
  // Each may be billed, since a model can decline after it has begun to answer. So may an advisor.
  for (const [index, fallback] of [...fallbackModelsIn(body), ...advisorsIn(body)].entries()) {
    const other = models && index < MAX_PRICED_FALLBACKS ? findFallback(fallback, target, models) : undefined;
    const price = await other?.tariff();
    const { maxTokens = request.maxTokens, thinkingBudget = request.thinkingBudget } = fallback;
    worstUsd += other && price ? worstAt(other, price, { maxTokens, thinkingBudget }) : Number.POSITIVE_INFINITY;
    if (!Number.isFinite(worstUsd)) break;
  }
  return { model: target.id, inputTokens, cost: { inputUsd: tariff({ input: inputTokens, output: 0 }), worstUsd } };
}

function findFallback({ model }: FallbackModel, { account }: Target, models: ModelDirectory): Target | undefined {
  try {
    return model === undefined ? undefined : models.target(`${account.name}/${model}`);
  } catch {
    // It is for the provider to refuse a name that we cannot read.
    return undefined;
  }
}

/** For some seconds of audio, sent in `calls` pieces to a transcription model or to a chat model that can hear. */
export async function estimateTranscription(target: Target, seconds: number, calls = 1): Promise<Estimate> {
  const { id: model, profile } = target;
  const isChat = profile.task === 'chat';
  // Each call's tokens and seconds are rounded up by themselves.
  const audioInput = Math.ceil(seconds * profile.audio.tokensPerSecond) + calls - 1;
  const inputTokens = isChat ? audioInput : 0;
  const byTime = isChat ? undefined : await findAudioTariff(target.account.settings.type, target.model, profile);
  if (byTime) return { model, inputTokens, cost: { inputUsd: byTime(seconds), worstUsd: byTime(seconds + calls) } };
  const tariff = await target.tariff();
  if (!tariff) return { model, inputTokens };
  const inputUsd = tariff({ input: audioInput, output: 0, audioInput });
  const input = (audioInput + (isChat ? calls * PREAMBLE_TOKENS : 0)) * INPUT_MARGIN;
  const output = isChat ? calls * mostOutput({}, profile) : (seconds + calls) * MAX_TOKENS_PER_SPOKEN_SECOND;
  return { model, inputTokens, cost: { inputUsd, worstUsd: dearest(tariff, input, output, profile) } };
}

/** Infinite when the provider reads a link. */
function mostInput(request: ChatRequest, estimate: number): number {
  const { tools, format, nativeTools, native, messages } = request;
  let most = estimate * INPUT_MARGIN + (tools.length > 0 || format ? PREAMBLE_TOKENS : 0);
  for (const { type } of nativeTools ?? []) if (type && type !== 'custom') most += TOOL_DEFINITION_TOKENS;
  // What the estimate leaves out counts a token for each byte.
  for (const extra of [format, native, nativeTools]) if (extra) most += writeJson(extra).byteLength;
  for (const { parts } of messages) {
    for (const part of parts) {
      if (part.type === 'media' && 'uri' in part.delivery) return Number.POSITIVE_INFINITY;
      if (part.type === 'reasoning') most += Buffer.byteLength(part.text) + (part.seal?.value.length ?? 0);
      else if (part.type === 'text' && part.block) most += writeJson(part.block.value).byteLength;
    }
  }
  return most;
}

/** A thinking budget is added, since thinking between tool calls may go beyond `max_tokens`. */
function mostOutput(
  { maxTokens, thinkingBudget = 0 }: OutputLimits,
  { maxOutputTokens, contextTokens, parameters }: ModelProfile,
): number {
  const most = Number.isFinite(maxOutputTokens) ? maxOutputTokens : contextTokens;
  const answer = Math.min(maxTokens || (parameters.defaultMaxTokens ?? most), most);
  return answer + Math.min(Math.max(thinkingBudget, 0), contextTokens);
}

/** As if every token were of the dearest kind that the model has, in the dearest tier that is asked for. */
function dearest(tariff: Tariff, input: number, output: number, profile: ModelProfile, premiums?: Premiums): number {
  const written = { cacheWrite: input, cacheWriteHour: premiums?.cachesForAnHour ? input : 0 };
  const inputs = [{}, written, profile.input.includes('audio') ? { audioInput: input } : {}];
  const outputs = profile.output.map(
    (kind) => ({ text: {}, audio: { audioOutput: output }, image: { imageOutput: output } })[kind],
  );
  let most = tariff({ input, output });
  // The provider may serve a call in its ordinary tier, whatever was asked for.
  for (const serviceTier of [undefined, ...(premiums?.serviceTiers ?? [])]) {
    for (const ofInput of inputs) {
      for (const ofOutput of outputs) {
        most = Math.max(most, tariff({ input, output, ...ofInput, ...ofOutput, billing: { serviceTier } }));
      }
    }
  }
  return most;
}
