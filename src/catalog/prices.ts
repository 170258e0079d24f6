import type { TokenCounts, Usage } from '../core/events.js';
import type { Price, TokenKind } from './price-schema.js';
import type { ModelProfile } from './profile.js';
import { findRateCard, listedPrices, type PriceList, type RateCard, rateOf } from './rate-card.js';

export interface Cost {
  /** US dollars for all that has a price. */
  usd: number;
  /** Whether something was used that has none, so that the whole is not known. */
  isPartial: boolean;
}

/** One model's prices. Called, it gives the US dollars for as much of some usage as has a price. */
export interface Tariff {
  (usage: Usage): number;
  costOf(usage: Usage): Cost;
}

/** The providers' words for their ordinary tier. Vertex writes the others as `ON_DEMAND_FLEX` and the like. */
const ORDINARY_TIER = /^(|default|standard|auto|on_demand|\w*unspecified)$/;
const TIER_PREFIX = /^(on_demand|service_tier)_/;
/** A reply names the models of its passes, so the memory of them is bounded. */
const MAX_OTHER_MODELS = 32;

export const loadPriceList = (): Promise<PriceList> => import('@pydantic/genai-prices');

/**
 * Undefined when the price is not known, which is not the same as free. `priceOf` gives the operator's price for
 * another model of the same provider, which a call may consult or fall back to.
 */
export async function findTariff(
  type: string,
  model: string,
  profile: ModelProfile,
  priceOf?: (model: string) => Price | undefined,
): Promise<Tariff | undefined> {
  const list = await loadPriceList();
  const card = findRateCard(list, type, model, profile.price);
  if (!card) return undefined;
  const others = new Map<string, RateCard | undefined>();
  const cardOf = (other?: string): RateCard | undefined => {
    if (typeof other !== 'string' || other === '' || other === model) return card;
    if (!others.has(other)) {
      if (others.size >= MAX_OTHER_MODELS) others.clear();
      others.set(other, findRateCard(list, type, other, priceOf?.(other)));
    }
    return others.get(other);
  };
  const costOf = (usage: Usage): Cost => statedCost(usage) ?? addUp(usage, cardOf);
  return Object.assign((usage: Usage) => costOf(usage).usd, { costOf });
}

/** The cost as the provider gives it, which needs no price of ours. */
export function statedCost({ billing }: Usage): Cost | undefined {
  const usd = billing?.statedUsd;
  return usd !== undefined && Number.isFinite(usd) && usd >= 0 ? { usd, isPartial: false } : undefined;
}

/** US dollars for some seconds of audio. Undefined unless the model is known to charge by time. */
export async function findAudioTariff(
  type: string,
  model: string,
  profile: ModelProfile,
): Promise<((seconds: number) => number) | undefined> {
  const listed = profile.price?.input === undefined ? listedPrices(await loadPriceList(), type, model) : undefined;
  const perHour = profile.transcription.pricePerHour ?? listed?.rates.input_audio_hours;
  return typeof perHour === 'number' ? (seconds) => Math.round((seconds / 3600) * perHour * 1e9) / 1e9 : undefined;
}

function addUp(usage: Usage, cardOf: (model?: string) => RateCard | undefined): Cost {
  const { passes, serviceTier, hostedTools = {} } = usage.billing ?? {};
  const parts = (passes?.length ? passes : [{ ...usage, model: undefined }]).map((pass) =>
    tokenCost(pass, cardOf(pass.model), serviceTier),
  );
  for (const [tool, uses] of Object.entries(hostedTools)) {
    const rate = cardOf()?.hostedTools.get(tool);
    if (uses > 0) parts.push({ usd: (uses * (rate ?? 0)) / 1000, isPartial: rate === undefined });
  }
  const usd = parts.reduce((sum, part) => sum + part.usd, 0);
  return { usd: Math.round(usd * 1e9) / 1e9, isPartial: parts.some((part) => part.isPartial) };
}

/** A tier or an hour-long write with no rate of its own is counted at the ordinary one, and the cost is partial. */
function tokenCost(counts: TokenCounts, card: RateCard | undefined, serviceTier?: string): Cost {
  if (!card) return { usd: 0, isPartial: counts.input + counts.output > 0 };
  const tierName = String(serviceTier ?? '')
    .toLowerCase()
    .replace(TIER_PREFIX, '');
  const tier = card.serviceTiers.get(tierName);
  const { rates, factor } = tier ?? { rates: card.tokens, factor: 1 };
  const rate = (kind: TokenKind, otherwise: number): number => {
    const own = rateOf(rates, kind, counts.input);
    return Number.isNaN(own) ? otherwise : own;
  };
  const surcharge = (kind: TokenKind, base: number): number => (counts[kind] ?? 0) * (rate(kind, base) - base);
  const [input, output] = [rate('input', 0), rate('output', 0)];
  const millionths =
    counts.input * input +
    counts.output * output +
    surcharge('cacheRead', input) +
    surcharge('cacheWrite', input) +
    surcharge('cacheWriteHour', rate('cacheWrite', input)) +
    surcharge('audioInput', input) +
    surcharge('audioOutput', output) +
    surcharge('imageOutput', output);
  const lacksHourRate = Boolean(counts.cacheWriteHour) && Number.isNaN(rateOf(rates, 'cacheWriteHour'));
  return { usd: (millionths * factor) / 1e6, isPartial: lacksHourRate || !(tier || ORDINARY_TIER.test(tierName)) };
}
