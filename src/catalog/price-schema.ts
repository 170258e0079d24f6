import { z } from 'zod';

const rate = z.number().nonnegative().optional();

/** US dollars for a million tokens. */
const tokenRates = {
  input: rate,
  output: rate,
  cacheRead: rate,
  cacheWrite: rate,
  cacheWriteHour: rate,
  audioInput: rate,
  audioOutput: rate,
  imageOutput: rate,
};

export const priceSchema = z
  .strictObject({
    ...tokenRates,
    /** The rates for the whole call, once its input is more than `above` tokens. */
    longContext: z.strictObject({ above: z.number().nonnegative(), ...tokenRates }).optional(),
    /** What the token rates are multiplied by: `{ flex: 0.5, priority: 2 }`. */
    serviceTiers: z.record(z.string(), z.number().nonnegative()).optional(),
    /** US dollars for a thousand uses: `{ web_search: 10 }`. */
    hostedTools: z.record(z.string(), z.number().nonnegative()).optional(),
  })
  .superRefine(({ serviceTiers, hostedTools, ...rates }, context) => {
    // Tiers and tools can be added to a built-in price. Token rates replace it, and so must be whole.
    if ((serviceTiers || hostedTools) && Object.keys(rates).length === 0) return;
    for (const name of ['input', 'output'] as const) {
      if (rates[name] === undefined) context.addIssue({ code: 'custom', path: [name], message: 'is required' });
    }
  });

export type Price = z.output<typeof priceSchema>;
export type TokenKind = keyof typeof tokenRates;
