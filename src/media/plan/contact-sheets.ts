import { sumOf } from '../capacity/shares.js';

export const MAX_CELLS = 16;
const SHEET_SIZES = [2, 4, 6, 9, 12, MAX_CELLS];
/** Making a sheet costs the prompt cache, so enough are made at once to bring the request down to this share of its room. */
const AFTER_PACKING = 0.6;
/** So many of the newest pictures stay whole while there is room for that. */
const KEPT_WHOLE = 3;

export interface ImageRoom {
  slots: number;
  tokens: number;
  /** What one sheet costs. */
  sheetTokens: number;
}

/** In the order of the pictures: the oldest are left out, the next share sheets, and the rest are whole. */
export interface SheetPlan {
  omitted: number;
  /** How many are on each sheet. */
  sheets: number[];
}

/** The most pictures that fit in so many slots, with the newest whole. */
export const mostPictures = (slots: number): number => (slots > 1 ? (slots - 1) * MAX_CELLS + 1 : slots * MAX_CELLS);

/**
 * Fits pictures into a room, or gives undefined. `turns` holds their tokens by message. The turns are replayed in order,
 * so a request's plan is the one of the turn before, unless its own pictures have no room in that.
 */
export function planSheets(turns: readonly number[][], room: ImageRoom, mayOmit: boolean): SheetPlan | undefined {
  const packer = new Packer(room);
  let plan: SheetPlan | undefined = { omitted: 0, sheets: [] };
  for (const tokens of turns) {
    packer.addTurn(tokens);
    if (plan && packer.loadOf(plan) <= 1) continue;
    const omitted: number = plan?.omitted ?? 0;
    plan = packer.repack(omitted) ?? (mayOmit ? packer.omitOldest(omitted) : undefined);
  }
  return plan;
}

/** Without sheets, the oldest are left out, a third of the slots at a time. */
export function planWithoutSheets(count: number, slots: number): SheetPlan {
  const block = Math.max(1, Math.floor(slots / 3));
  return { omitted: Math.min(count, Math.ceil((count - slots) / block) * block), sheets: [] };
}

class Packer {
  /** The tokens of the pictures before each one, and last of them all. */
  private readonly tokensBefore = [0];
  private count = 0;
  /** How many came before the latest turn. */
  private earlier = 0;

  constructor(private readonly room: ImageRoom) {}

  addTurn(tokens: readonly number[]): void {
    if (tokens.length > 0) this.earlier = this.count;
    for (const each of tokens) this.tokensBefore.push((this.tokensBefore[this.count++] as number) + each);
  }

  /** The share of the room that a plan takes. */
  loadOf({ omitted, sheets }: SheetPlan): number {
    const { room, count, tokensBefore } = this;
    const firstWhole = omitted + sumOf(sheets);
    const wholeTokens = (tokensBefore[count] as number) - (tokensBefore[firstWhole] as number);
    const slots = sheets.length + count - firstWhole;
    return Math.max(
      slots && slots / Math.max(room.slots, 0),
      (sheets.length * room.sheetTokens + wholeTokens) / room.tokens,
    );
  }

  /** The first plan that fits, from the one that keeps most pictures whole to the one that keeps fewest. */
  repack(omitted: number): SheetPlan | undefined {
    const { count, earlier, room } = this;
    const upTo = (end: number): SheetPlan => ({ omitted, sheets: fullSheets(end - omitted) });
    const fits = (plan: SheetPlan): boolean => this.loadOf(plan) <= 1;
    const last = Math.max(omitted, Math.min(earlier, count - KEPT_WHOLE));
    for (let end = omitted + MAX_CELLS; end < last; end += MAX_CELLS) {
      if (this.loadOf(upTo(end)) <= AFTER_PACKING) return upTo(end);
    }
    for (let end = last; end <= earlier; end++) if (fits(upTo(end))) return upTo(end);
    const hasNoRoomAlone = count - earlier > room.slots || room.slots === 1;
    return (
      this.splitLatestTurn(upTo(earlier)) ?? [upTo(count - 1), ...(hasNoRoomAlone ? [upTo(count)] : [])].find(fits)
    );
  }

  /** Whole sheets' worth of the oldest go, until there is room for several more turns. */
  omitOldest(omittedSoFar: number): SheetPlan {
    let fitting: SheetPlan | undefined;
    for (let omitted = omittedSoFar + MAX_CELLS; omitted < this.count; omitted += MAX_CELLS) {
      const plan = this.repack(omitted);
      // No picture of the latest turn is given up for the sake of later ones.
      if (fitting && omitted > this.earlier) break;
      if (plan && this.loadOf(plan) <= AFTER_PACKING) return plan;
      fitting ??= plan;
    }
    return fitting ?? { omitted: Math.max(0, this.count - Math.max(this.room.slots, 0)), sheets: [] };
  }

  /** Pictures that have not been seen yet share as few and as small sheets as will do, and the last is whole. */
  private splitLatestTurn({ omitted, sheets: before }: SheetPlan): SheetPlan | undefined {
    for (const cells of SHEET_SIZES) {
      const plan = { omitted, sheets: [...before] };
      for (let left = this.count - 1 - omitted - sumOf(before); left > 1; left -= cells) {
        plan.sheets.push(Math.min(cells, left));
        if (this.loadOf(plan) <= 1) return plan;
      }
    }
    return undefined;
  }
}

/** A picture that would be alone on the last sheet stays whole. */
function fullSheets(count: number): number[] {
  const sheets: number[] = Array(Math.floor(Math.max(count, 0) / MAX_CELLS)).fill(MAX_CELLS);
  return count % MAX_CELLS > 1 ? [...sheets, count % MAX_CELLS] : sheets;
}
