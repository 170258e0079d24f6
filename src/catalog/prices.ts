import type { ModelPrice } from '@pydantic/genai-prices';
import type { Usage } from '../core/events.js';
import type { ModelProfile } from './profile.js';

/** US dollars for some usage of one model. */
export type Tariff = (usage: Usage) => number;

/** The price list's names for our types of provider, where they differ. */
const VENDOR_IDS: Readonly<Record<string, string>> = {
  gemini: 'google',
  vertex: 'google',
  bedrock: 'aws',
  xai: 'x-ai',
};

export const loadPriceList = (): Promise<typeof import('@pydantic/genai-prices')> => import('@pydantic/genai-prices');

/** Undefined when the price is not known, which is not the same as free. */
export async function findTariff(type: string, model: string, profile: ModelProfile): Promise<Tariff | undefined> {
  if (profile.price) {
    const { input, output, cacheRead, cacheWrite } = profile.price;
    return tariffOf({
      input_mtok: input,
      output_mtok: output,
      cache_read_mtok: cacheRead,
      cache_write_mtok: cacheWrite,
    });
  }
  const prices = await listedPrices(type, model);
  return prices?.input_mtok === undefined ? undefined : tariffOf(prices);
}

/** US dollars for some seconds of audio. Undefined unless the model is known to charge by time. */
export async function findAudioTariff(
  type: string,
  model: string,
  profile: ModelProfile,
): Promise<((seconds: number) => number) | undefined> {
  const listed = profile.price ? undefined : await listedPrices(type, model);
  const perHour = profile.transcription.pricePerHour ?? listed?.input_audio_hours;
  return typeof perHour === 'number' ? (seconds) => Math.round((seconds / 3600) * perHour * 1e9) / 1e9 : undefined;
}

async function listedPrices(type: string, model: string): Promise<ModelPrice | undefined> {
  // A server of one's own does not charge what the model's maker does.
  if (type === 'openai-compatible') return undefined;
  const { calcPrice } = await loadPriceList();
  return calcPrice({}, model, { providerId: VENDOR_IDS[type] ?? type })?.model_price;
}

/** The list's own calculation searches for the model on every call, so only its rates are used. */
function tariffOf(prices: ModelPrice): Tariff {
  return (usage) => {
    const rate = (name: string, otherwise = 0): number => {
      const price = prices[name] ?? otherwise;
      if (typeof price === 'number') return price;
      return price.tiers.findLast((tier) => usage.input > tier.start)?.price ?? price.base;
    };
    const input = rate('input_mtok');
    const output = rate('output_mtok');
    const surcharge = (tokens: number | undefined, name: string, base: number): number =>
      tokens ? tokens * (rate(name, base) - base) : 0;
    const millionths =
      usage.input * input +
      usage.output * output +
      surcharge(usage.cacheRead, 'cache_read_mtok', input) +
      surcharge(usage.cacheWrite, 'cache_write_mtok', input) +
      surcharge(usage.audioInput, 'input_audio_mtok', input) +
      surcharge(usage.audioOutput, 'output_audio_mtok', output) +
      surcharge(usage.imageOutput, 'output_image_mtok', output);
    return Math.round(millionths * 1000) / 1e9;
  };
}
