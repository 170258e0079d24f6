import type { Target } from './target.js';

/** What a request asks of its targets. */
export interface Suitability {
  /** Leaves out those that cannot serve it, and throws if that is all of them. */
  able(targets: Target[]): Promise<Target[]>;
  /** Absent when it has no attachments. */
  media?: { lossOn(target: Target): Promise<number> };
}

/** In the alias's order, except that those which take the media as the kind that it is come first. */
export async function rankTargets(targets: Target[], request: Suitability): Promise<[Target, ...Target[]]> {
  let ranked = await request.able(targets);
  if (request.media && ranked.length > 1) {
    const losses = new Map<Target, number>();
    for (const target of ranked) losses.set(target, await request.media.lossOn(target));
    ranked = ranked.toSorted((a, b) => (losses.get(a) as number) - (losses.get(b) as number));
  }
  return ranked as [Target, ...Target[]];
}
