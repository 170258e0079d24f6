import type { ImageTokenRule, ModelProfile } from '../../catalog/profile.js';
import type { Detail } from '../../core/media.js';

export interface Size {
  width: number;
  height: number;
}

const TILE = 512;

export function scaled({ width, height }: Size, scale: number): Size {
  return { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
}

export function tokenRuleFor({ image }: ModelProfile, detail: Detail | undefined): ImageTokenRule {
  return (detail && image.tokensByDetail[detail]) || image.tokens;
}

const squares = ({ width, height }: Size, side: number): number => Math.ceil(width / side) * Math.ceil(height / side);

/** The size to which the provider shrinks an image before the model looks at it. */
export function usefulSize(size: Size, rule: ImageTokenRule): Size {
  const long = Math.max(size.width, size.height);
  const scale = Math.min(1, rule.maxSide / long);
  if (rule.formula === 'flat') return scaled(size, scale);
  if (rule.formula === 'tiles')
    return scaled(size, Math.min(scale, rule.maxShortSide / Math.min(size.width, size.height)));

  if (rule.snaps && squares(scaled(size, scale), rule.patch) > rule.maxPatches) {
    const byArea = Math.sqrt(rule.maxPatches / (size.width * size.height));
    const snapped = (side: number): number => (Math.max(1, Math.floor(side * byArea)) * rule.patch) / side;
    return scaled(size, Math.min(snapped(size.width), snapped(size.height)));
  }
  // The longest side whose patches are within the budget.
  let low = 1;
  let high = Math.round(long * scale);
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (squares(scaled(size, middle / long), rule.patch) <= rule.maxPatches) low = middle;
    else high = middle - 1;
  }
  return scaled(size, low / long);
}

export function imageTokens(size: Size, rule: ImageTokenRule): number {
  if (rule.formula === 'flat') return rule.tokens;
  const seen = usefulSize(size, rule);
  if (rule.formula === 'tiles') return rule.base + rule.perTile * squares(seen, TILE);
  return Math.ceil(squares(seen, rule.patch) * rule.multiplier);
}
