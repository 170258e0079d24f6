import type { ContentBlock } from '@aws-sdk/client-bedrock-runtime';
import type { CacheMark } from '../../core/annotated.js';
import type { ModelCall } from '../provider.js';
import type { Turn } from './turns.js';

/** The block that follows whatever carries a mark, if anything does. */
export function cachePoints(
  mark: CacheMark | undefined,
  { profile, warnings }: ModelCall,
): { cachePoint: { type: 'default' } & CacheMark }[] {
  if (!mark) return [];
  const { claude } = profile.traits;
  if (mark.ttl === '1h' && !claude) warnings.changed('cache_control', 'the model takes no ttl');
  return [{ cachePoint: { type: 'default', ttl: claude ? mark.ttl : undefined } }];
}

/**
 * A cache point that cannot follow its block goes back to the last block of a user turn that takes one, or else on to
 * the first. No block is added to carry it, since that block would leave the prompt when the mark moves on.
 */
export function placeCachePoints(turns: Turn[], call: ModelCall): Turn[] {
  if (!turns.some(({ content }) => content.some((block) => block.cachePoint))) return turns;
  const pointAfter = new Map<ContentBlock, ContentBlock>();
  let lastPlace: ContentBlock | undefined;
  let waiting: ContentBlock | undefined;
  let hasMoved = false;
  for (const { role, content } of turns) {
    let place: ContentBlock | undefined;
    for (const block of content) {
      if (block.cachePoint) {
        hasMoved ||= !place;
        const anchor = place ?? lastPlace;
        if (!anchor) waiting ??= block;
        else if (!pointAfter.has(anchor)) pointAfter.set(anchor, block);
        continue;
      }
      place = takesCachePoint(block, call) ? block : undefined;
      if (!place || role !== 'user') continue;
      if (waiting) pointAfter.set(place, waiting);
      waiting = undefined;
      lastPlace = place;
    }
  }
  if (hasMoved) call.warnings.changed('cache_control', 'a mark was moved to the nearest block that can carry one');
  const withPoint = (block: ContentBlock): ContentBlock[] => {
    const point = pointAfter.get(block);
    return block.cachePoint ? [] : point ? [block, point] : [block];
  };
  return turns.map(({ role, content }) => ({ role, content: content.flatMap(withPoint) }));
}

function takesCachePoint(block: ContentBlock, { profile }: ModelCall): boolean {
  // Bedrock turns other documents into text, and then fails on the point: strands-agents/harness-sdk#1966.
  if (block.document) return block.document.format === 'pdf';
  if (block.toolResult || block.toolUse) return profile.traits.cacheAfterTools === true;
  return !block.reasoningContent;
}
