import { formatPages, type PageSelection, selectedPages } from '../../../../../core/page-selection.js';
import type { Content } from '../../convert/content.js';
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

export function readPpt(input: Buffer, selection: PageSelection | undefined): Content {
  const deck = deckOf(streamsOf(input));
  const assembly = new LegacyAssembly(input);
  const read = (page: Page): PageReader => new PageReader(page, deck, assembly);
  const plain = (text: string): string[] => assembly.flow((flow) => flow.text(text.replace(/\r\n?|\v/g, '\n')));
  const masters = new Map(deck.masters.map((page) => [page.id, page]));
  const notes = new Map(deck.notes.map((page) => [page.id, page]));
  const notesOfSlide = new Map(deck.notes.map((page) => [numberIn(childOf(page.record, PPT.notes)), page.id]));
  const usualFooters = footersIn(childOf(deck.document, PPT.footers, SLIDE_FOOTERS));
  const numbers = selectedPages(selection, deck.slides.length, 'slide');
  const footers = new Set<string>();
  const hidden: number[] = [];

  const slides = numbers.map((number) => {
    const slide = deck.slides[number - 1] as Page;
    const settings = childOf(slide.record, PPT.slide);
    const [master, spoken] = [
      take(masters, numberIn(settings, 12)),
      take(notes, numberIn(settings, 16) || notesOfSlide.get(slide.id)),
    ];
    const isHidden = (numberIn(childOf(slide.record, PPT.show), 10, 2) & HIDDEN) !== 0;
    if (isHidden) hidden.push(number);
    if (!slide.record) assembly.damaged('the shapes of a slide');
    if (master) assembly.addMargin(read(master).fixedText());
    const own = childOf(slide.record, PPT.footers);
    for (const text of own ? footersIn(own) : usualFooters) footers.add(text);
    const comments = descendantsOf(slide.record, PPT.comment).flatMap((comment) =>
      assembly.flow((flow) => flow.comment(stringIn(comment, COMMENT_AUTHOR), plain(stringIn(comment, COMMENT_TEXT)))),
    );
    const body = [...read(slide).blocks(), ...comments];
    const speech = spoken ? read(spoken).blocks().join('\n') : '';
    if (speech) body.push(`Speaker notes:\n${speech.replace(/^/gm, '> ')}`);
    return [`# Slide ${number}${isHidden ? ' (hidden)' : ''}`, ...body];
  });

  assembly.addMargin([...footers].flatMap(plain));
  // Those of masters and fills belong to no one slide, and follow the text.
  if (!selection) for (const picture of deck.pictures) if (picture) assembly.picture(picture, '');
  const { hasText } = assembly.content(slides.flatMap((blocks) => blocks.slice(1)));
  const content = { ...assembly.content(slides.flat()), hasText };
  if (hidden.length > 0)
    content.steps.push({ action: 'hidden', reason: `hidden slides are included, and marked: ${formatPages(hidden)}` });
  return content;
}

/** Each master and page of notes is read once, however many slides name it. */
function take(pages: Map<number, Page>, id = 0): Page | undefined {
  const page = pages.get(id);
  pages.delete(id);
  return page;
}

function footersIn(record: ArtRecord | undefined): string[] {
  const flags = numberIn(childOf(record, PPT.footerFlags), 2, 2);
  return SHOWN_BY.flatMap((shown, instance) => ((flags & shown) === shown ? [stringIn(record, instance)] : []));
}
