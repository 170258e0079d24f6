import { formatPages, type PageSelection, selectedPages } from '../../../../core/page-selection.js';
import { corrupt } from '../../reader.js';
import { type Content, noteOf } from '../convert/content.js';
import type { Assembly } from '../word/assembly.js';

export interface Slide {
  blocks: string[];
  notes: string[];
  /** Footers, and the text that a layout or a master shows on it. */
  recurring: string[];
  /** It is skipped when the deck is presented. */
  isHidden: boolean;
}

/** The selected slides as Markdown. `slides` are whatever a reader needs to read each. */
export function deckContent<T>(
  slides: T[],
  pages: PageSelection | undefined,
  assembly: Assembly,
  readSlide: (slide: T) => Slide | undefined,
): Content {
  const numbers = selectedPages(pages, slides.length, 'slide');
  const hidden: number[] = [];
  const recurring = new Map<string, number[]>();
  const headings = new Set<string>();
  let damaged = 0;
  const body = numbers.flatMap((number) => {
    const slide = readSlide(slides[number - 1] as T);
    const heading = `# Slide ${number}${slide?.isHidden ? ' (hidden)' : ''}`;
    headings.add(heading);
    if (!slide && ++damaged === slides.length) throw corrupt('presentation', 'none of its slides can be read');
    if (!slide) return [heading, '[This slide is damaged or missing.]'];
    if (slide.isHidden) hidden.push(number);
    for (const text of new Set(slide.recurring)) {
      const shownOn = recurring.get(text) ?? [];
      shownOn.push(number);
      recurring.set(text, shownOn);
    }
    const notes = slide.notes.join('\n\n');
    return [heading, ...slide.blocks, ...(notes ? [`Speaker notes:\n${notes.replace(/^/gm, '> ')}`] : [])];
  });
  const lines = [...recurring].map(
    ([text, on]) => `- ${text.replaceAll('\n', '\n  ')} (slide${on.length > 1 ? 's' : ''} ${formatPages(on)})`,
  );

  const content = assembly.content([...body, ...(lines.length > 0 ? ['# Footers and layouts', lines.join('\n')] : [])]);
  content.hasText = assembly.content([...body.filter((block) => !headings.has(block)), ...lines]).hasText;
  if (hidden.length > 0) {
    content.steps.push({ action: 'hidden', reason: `hidden slides are included, and marked: ${formatPages(hidden)}` });
  }
  if (numbers.length < slides.length) {
    const reason = `only slides ${formatPages(numbers)} of ${slides.length} are included, as asked`;
    content.blocks.unshift(noteOf(reason));
    content.steps.unshift({ action: 'pages', reason });
  }
  return content;
}
