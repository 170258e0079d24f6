/** Money is counted in billionths of a dollar, so that sums are exact. */
const UNITS_PER_USD = 1e9;

export const toUnits = (usd: number): number => Math.min(Math.round(usd * UNITS_PER_USD), Number.MAX_SAFE_INTEGER);

export const toUsd = (units: number): number => units / UNITS_PER_USD;
