export const PERIOD_LENGTHS = ['day', 'week', 'month'] as const;
export type PeriodLength = (typeof PERIOD_LENGTHS)[number];

export interface Period {
  /** Such as `month-2026-12-01`. */
  name: string;
  endsAt: number;
}

/** The UTC day, week from Monday, or month that holds `now`. */
export function periodAt(length: PeriodLength, now: number): Period {
  const date = new Date(now);
  const [year, month, today] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  const firstDay = { day: today, week: today - ((date.getUTCDay() + 6) % 7), month: 1 }[length];
  const endsAt =
    length === 'month' ? Date.UTC(year, month + 1, 1) : Date.UTC(year, month, firstDay + (length === 'week' ? 7 : 1));
  return { name: `${length}-${new Date(Date.UTC(year, month, firstDay)).toISOString().slice(0, 10)}`, endsAt };
}
