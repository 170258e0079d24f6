import { readFileSync } from 'node:fs';
import type { ModelPrice } from '@pydantic/genai-prices';
import { parse } from 'yaml';
import { globs } from '../core/globs.js';
import { type Price, priceSchema, type TokenKind } from './price-schema.js';

export type PriceList = typeof import('@pydantic/genai-prices');

/** Token rates, and the multiple of them that is charged. */
export interface TierRates {
  rates: ModelPrice;
  factor: number;
}

/** All that one model charges for. Token rates have the price list's shape, in which they can rise with the input. */
export interface RateCard {
  tokens: ModelPrice;
  serviceTiers: ReadonlyMap<string, TierRates>;
  /** US dollars for a thousand uses. */
  hostedTools: ReadonlyMap<string, number>;
}

/** The price list's names for our kinds of token, */
export const RATE_NAMES: Readonly<Record<TokenKind, string>> = {
  input: 'input_mtok',
  output: 'output_mtok',
  cacheRead: 'cache_read_mtok',
  cacheWrite: 'cache_write_mtok',
  cacheWriteHour: 'cache_write_1h_mtok',
  audioInput: 'input_audio_mtok',
  audioOutput: 'output_audio_mtok',
  imageOutput: 'output_image_mtok',
};
/** for hosted tools, */
const TOOL_RATE_NAMES = { web_search: 'web_searches_kcount', file_search: 'storage_searches_kcount' };
/** and for our types of provider, where they differ. */
const VENDOR_IDS: Readonly<Record<string, string>> = {
  gemini: 'google',
  vertex: 'google',
  bedrock: 'aws',
  xai: 'x-ai',
};

const SUPPLEMENT = new URL('../../config/catalog/prices.yaml', import.meta.url);
let supplement: { pattern: RegExp; from: number; price: Price }[] | undefined;

/** The operator's `price` comes first, then the price list, then what `prices.yaml` adds to it. */
export function findRateCard(list: PriceList, type: string, model: string, configured?: Price): RateCard | undefined {
  const listed = listedPrices(list, type, model);
  const added = supplementFor(type, model);
  const isListed = listed?.rates.input_mtok !== undefined;
  const builtIn = isListed ? listed.rates : tokenRatesOf(added);
  const own = tokenRatesOf(configured);
  const tokens = own ? withHourRate(own, builtIn) : builtIn;
  if (!tokens) return undefined;

  const multiples = (price?: Price): [string, TierRates][] =>
    Object.entries(price?.serviceTiers ?? {}).map(([name, factor]) => [name, { rates: tokens, factor }]);
  // A negotiated price keeps the list's proportions between tiers.
  const listedTiers = (isListed ? listed.serviceTiers : []).map(([name, rates]): [string, TierRates] => [
    name,
    own
      ? { rates: tokens, factor: rateOf(rates, 'input') / rateOf(listed?.rates ?? {}, 'input') }
      : { rates, factor: 1 },
  ]);
  const listedTools = Object.entries(TOOL_RATE_NAMES).flatMap(([tool, name]): [string, number][] => {
    const rate = listed?.rates[name];
    return typeof rate === 'number' ? [[tool, rate]] : [];
  });
  return {
    tokens,
    serviceTiers: new Map([...multiples(added), ...listedTiers, ...multiples(configured)]),
    hostedTools: new Map([
      ...Object.entries(added.hostedTools ?? {}),
      ...listedTools,
      ...Object.entries(configured?.hostedTools ?? {}),
    ]),
  };
}

/** The rate for a call with so many input tokens. NaN if there is none. */
export function rateOf(rates: ModelPrice, kind: TokenKind, inputTokens = 0): number {
  const rate = rates[RATE_NAMES[kind]] ?? Number.NaN;
  if (typeof rate === 'number') return rate;
  return rate.tiers.findLast((tier) => inputTokens > tier.start)?.price ?? rate.base;
}

/** The list's own calculation searches for the model on every call, so only its rates are used. */
export function listedPrices(
  { calcPrice }: PriceList,
  type: string,
  model: string,
): { rates: ModelPrice; serviceTiers: [string, ModelPrice][] } | undefined {
  // A server of one's own does not charge what the model's maker does.
  if (type === 'openai-compatible') return undefined;
  const providerId = VENDOR_IDS[type] ?? type;
  const found = calcPrice({}, model, { providerId });
  if (!found) return undefined;
  // The list gives a borrowed model's variants only under the vendor that it is borrowed from.
  const lenders = [providerId, ...(found.provider.fallback_model_providers ?? [])];
  const serviceTiers = (found.model.price_variants ?? []).flatMap(({ when }): [string, ModelPrice][] => {
    const name = when.service_tier ?? when.processing;
    const rates = lenders
      .map((id) => calcPrice({}, model, { providerId: id, priceContext: when })?.model_price)
      .find((each) => each && rateOf(each, 'output') !== rateOf(found.model_price, 'output'));
    return name && rates ? [[name, rates]] : [];
  });
  return { rates: found.model_price, serviceTiers };
}

function supplementFor(type: string, model: string): Price {
  supplement ??= (
    parse(readFileSync(SUPPLEMENT, 'utf8')) as { match: string | string[]; from?: string; price: unknown }[]
  ).map(({ match, from, price }) => ({
    pattern: globs([match].flat()),
    from: from ? Date.parse(from) : 0,
    price: priceSchema.parse(price),
  }));
  if (type === 'openai-compatible') return {};
  let merged: Price = {};
  for (const { pattern, from, price } of supplement) {
    if (from > Date.now() || !pattern.test(`${type}/${model}`)) continue;
    const serviceTiers = { ...merged.serviceTiers, ...price.serviceTiers };
    merged = { ...merged, ...price, serviceTiers, hostedTools: { ...merged.hostedTools, ...price.hostedTools } };
  }
  return merged;
}

function tokenRatesOf(price?: Price): ModelPrice | undefined {
  if (price?.input === undefined) return undefined;
  const { longContext } = price;
  const rates: ModelPrice = {};
  for (const [kind, name] of Object.entries(RATE_NAMES) as [TokenKind, string][]) {
    const [base, long] = [price[kind], longContext?.[kind]];
    if (base === undefined) continue;
    rates[name] =
      longContext && long !== undefined ? { base, tiers: [{ start: longContext.above, price: long }] } : base;
  }
  return rates;
}

/** A price that does not name hour-long writes keeps the built-in proportion between those and input. */
function withHourRate(own: ModelPrice, builtIn: ModelPrice = {}): ModelPrice {
  const factor = rateOf(builtIn, 'cacheWriteHour') / rateOf(builtIn, 'input');
  const input = own[RATE_NAMES.input];
  if (input === undefined || !Number.isFinite(factor)) return own;
  const hour =
    typeof input === 'number'
      ? input * factor
      : { base: input.base * factor, tiers: input.tiers.map(({ start, price }) => ({ start, price: price * factor })) };
  return { [RATE_NAMES.cacheWriteHour]: hour, ...own };
}
