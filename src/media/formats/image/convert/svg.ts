import { area, longSide } from '../../../capacity/image-size.js';
import { scaled } from '../../../capacity/image-tokens.js';
import type { ImageFacts } from '../facts.js';
import { svgAsUtf8 } from '../inspect/svg.js';
import { backdropFor, draw, encodedPicture, fromPixels, type Picture } from './pixels.js';
import type { Source } from './source.js';

/** A drawing has no resolution of its own, and the size it asks for is often too small for its text. */
const USEFUL_SIDE = 1536;
const MAX_SIDE = 16_384;
const MAX_PIXELS = 4096 * 4096;
const LINKED_PICTURE = /<(?:\w+:)?image\s[^<>]*?href\s*=\s*["'](?!\s*(?:data:|#))/g;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Read from memory, a drawing has no base address, so the renderer loads nothing but `data:` URLs. */
export async function openSvg(input: Buffer, facts: ImageFacts): Promise<Source> {
  const markup = await svgAsUtf8(input, facts.encoding ?? 'utf-8');
  const drawing = await encodedPicture(markup);
  const side = longSide(drawing);
  const scale = Math.min(Math.max(USEFUL_SIDE / side, 1), MAX_SIDE / side, Math.sqrt(MAX_PIXELS / area(drawing)));
  const picture: Picture = {
    ...scaled(drawing, scale),
    open: async (size) => {
      const pixels = await draw(drawing, size);
      return fromPixels(pixels).flatten({ background: backdropFor(pixels) });
    },
  };
  return { pictures: [picture], remarks: remarksOn(markup.toString()) };
}

function remarksOn(markup: string): Source['remarks'] {
  const remarks: Source['remarks'] = [];
  const links = markup.match(LINKED_PICTURE)?.length ?? 0;
  if (links > 0) {
    remarks.push({
      text: `[Pictures that the drawing links to are not included: ${links}.]`,
      step: { action: 'omit', reason: `linked pictures are not loaded: ${links}` },
    });
  }
  const labels = htmlLabels(markup);
  if (labels.length > 0) {
    remarks.push({
      text: `[These labels belong to the drawing and may be missing from the picture:]\n${labels.join('\n')}`,
      step: { action: 'extract-text', reason: `HTML labels cannot be drawn, and follow as text: ${labels.length}` },
    });
  }
  return remarks;
}

/** Diagram tools write their labels as HTML, which the renderer skips. */
function htmlLabels(markup: string): string[] {
  return markup
    .split('<foreignObject')
    .slice(1)
    .map((rest) =>
      rest
        .slice(rest.indexOf('>') + 1, Math.max(rest.indexOf('</foreignObject'), 0))
        .replace(/<[^<>]*>/g, ' ')
        .replace(/&(\w+);/g, (entity, name: string) => (Object.hasOwn(ENTITIES, name) && ENTITIES[name]) || entity)
        .replace(/\s+/g, ' ')
        .trim(),
    )
    .filter(Boolean);
}
