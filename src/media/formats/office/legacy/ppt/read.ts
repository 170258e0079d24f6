import type { PageSelection } from '../../../../../core/page-selection.js';
import type { Content } from '../../convert/content.js';
import { deckContent } from '../../slides/deck.js';
import { type ArtRecord, childOf, descendantsOf, numberIn } from '../art/records.js';
import { streamsOf } from '../streams.js';
import { LegacyAssembly } from '../text/assembly.js';
import { deckOf, type Page, PPT, stringIn } from './deck.js';
import { PageReader } from './page-reader.js';

const HIDDEN = 0x04;
const SLIDE_FOOTERS = 3;
const [COMMENT_AUTHOR, COMMENT_TEXT] = [0, 1];
/** By the instance of a fixed date, a header and a footer, the flags that show it. */
const SHOWN_BY = [0x05, 0x10, 0x20];

export function readPpt(input: Buffer, pages: PageSelection | undefined): Content {
  const deck = deckOf(streamsOf(input));
  const assembly = new LegacyAssembly(input);
  const read = (page: Page): PageReader => new PageReader(page, deck, assembly);
  const plain = (text: string): string[] => assembly.flow((flow) => flow.text(text.replace(/\r\n?|\v/g, '\n')));
  const comment = (record: ArtRecord): string[] =>
    assembly.flow((flow) => flow.comment(stringIn(record, COMMENT_AUTHOR), plain(stringIn(record, COMMENT_TEXT))));
  const masters = new Map(deck.masters.map((page) => [page.id, page]));
  const masterTexts = new Map<Page, string[]>();
  const notes = new Map(deck.notes.map((page) => [page.id, page]));
  const notesOfSlide = new Map(deck.notes.map((page) => [numberIn(childOf(page.record, PPT.notes)), page.id]));
  const usualFooters = footersIn(childOf(deck.document, PPT.footers, SLIDE_FOOTERS));

  const content = deckContent(deck.slides, pages, assembly, (slide) => {
    if (!slide.record) assembly.damaged('the shapes of a slide');
    const settings = childOf(slide.record, PPT.slide);
    const master = masters.get(numberIn(settings, 12));
    if (master && !masterTexts.has(master)) masterTexts.set(master, read(master).fixedText());
    const spoken = notes.get(numberIn(settings, 16) || (notesOfSlide.get(slide.id) ?? 0));
    // A page of notes is read once, however many slides name it.
    notes.delete(spoken?.id ?? 0);
    const { blocks, margins } = read(slide).read();
    const speech = spoken && read(spoken).read();
    const footers = childOf(slide.record, PPT.footers);
    const recurring = [
      ...(master ? (masterTexts.get(master) ?? []) : []),
      ...(footers ? footersIn(footers) : usualFooters).flatMap(plain),
      ...margins,
      ...(speech?.margins ?? []),
    ];
    assembly.spend(recurring.length);
    return {
      blocks: [...blocks, ...descendantsOf(slide.record, PPT.comment).flatMap(comment)],
      notes: speech?.blocks ?? [],
      recurring,
      isHidden: (numberIn(childOf(slide.record, PPT.show), 10, 2) & HIDDEN) !== 0,
    };
  });
  // The pictures of masters and fills belong to no one slide, and follow the text.
  const others = pages ? [] : deck.pictures.filter((picture) => picture !== undefined);
  return { ...content, assets: [...new Set([...content.assets, ...others])] };
}

function footersIn(record: ArtRecord | undefined): string[] {
  const flags = numberIn(childOf(record, PPT.footerFlags), 2, 2);
  return SHOWN_BY.flatMap((shown, instance) => ((flags & shown) === shown ? [stringIn(record, instance)] : []));
}
