const MAX_ILLEGIBLE_POINTS = 2;
const NEARLY_WHITE = /^#?(f[\da-f]){3}$/i;

/** Whether a fill, given as a hexadecimal colour or a word, would set off white text. */
export const isColoured = (fill: string | undefined): boolean =>
  fill !== undefined && !['auto', 'none', 'transparent'].includes(fill) && !NEARLY_WHITE.test(fill);

/** Text that is on the page and that nobody can read: tiny, or white where nothing may lie behind it. */
export const isIllegible = (points: number | undefined, colour: string | undefined, hasBackdrop: boolean): boolean =>
  (points !== undefined && points > 0 && points <= MAX_ILLEGIBLE_POINTS) ||
  (!hasBackdrop && NEARLY_WHITE.test(colour ?? ''));
