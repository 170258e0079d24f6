import { tableToMarkdown } from '../../../markup/table.js';
import { type Box, boxOf, inReadingOrder } from '../../slides/reading-order.js';
import { Story } from '../../word/story.js';
import { type ArtRecord, childOf, descendantsOf, numberIn } from '../art/records.js';
import { ART, shapeOf } from '../art/shapes.js';
import type { LegacyAssembly } from '../text/assembly.js';
import { type Deck, type Page, PPT, type TextRecords } from './deck.js';
import { isText, isTitle, linkOf, writeText } from './text.js';

/** The placeholders of a date, a slide's number, a footer and a header. */
const MARGINS = new Set([7, 8, 9, 10]);
/** PowerPoint's own limit, which also bounds the empty cells of a table. */
const MAX_COLUMNS = 75;
const OTHER_TEXT = 4;

/** Reads the shapes of one slide, master or page of notes. */
export class PageReader {
  private readonly unread: Set<ArtRecord>;
  private readonly titles: string[][] = [];
  private readonly margins: string[][] = [];

  constructor(
    private readonly page: Page,
    private readonly deck: Deck,
    private readonly assembly: LegacyAssembly,
  ) {
    const outlined = page.outline.flatMap(({ records }) => records.filter(isText));
    this.unread = new Set([...outlined, ...descendantsOf(page.record, PPT.text, PPT.wideText)]);
  }

  /** Its title, its other shapes in reading order, and then any of its text that no shape led to. */
  read(): { blocks: string[]; margins: string[] } {
    const shapes = this.members(childOf(this.page.record, PPT.drawing));
    const outlined = this.page.outline.flatMap((text) => this.text(text));
    const rest = [...this.unread].flatMap((atom) => this.text({ records: [atom] }));
    return { blocks: [...this.titles.flat(), ...shapes, ...outlined, ...rest], margins: this.margins.flat() };
  }

  /** The words that a master puts on each of its slides. Its placeholders hold only prompts. */
  fixedText(): string[] {
    return descendantsOf(this.page.record, ART.shape).flatMap((shape) => {
      const text = this.textOf(shape);
      return placeholderOf(shape) || numberIn(text.records[0]) !== OTHER_TEXT ? [] : this.text(text);
    });
  }

  private members(parent: ArtRecord | undefined): string[] {
    const placed = descendantsOf(parent, ART.group, ART.shape).map((member) => {
      if (member.type === ART.shape) return { blocks: this.shape(member), box: placeOf(member) };
      // A group's first shape describes the group.
      const [own] = member.children;
      return { blocks: (shapeOf(own).isTable && this.table(member)) || this.members(member), box: placeOf(own) };
    });
    return inReadingOrder(placed);
  }

  private shape(record: ArtRecord): string[] {
    const { assembly, deck } = this;
    const { picture, description, wordArt, isHidden: hidden } = shapeOf(record);
    const data = childOf(record, ART.clientData);
    const link = linkOf(childOf(data, PPT.action), deck);
    const text = this.text(this.textOf(record), { hidden, link });
    const object = childOf(data, PPT.objectReference);
    if (object && !deck.embedded.has(numberIn(object))) assembly.omit('sounds, films and linked objects');
    if (MARGINS.has(placeholderOf(record))) {
      this.margins.push(text);
      return [];
    }
    const drawn = assembly.flow((flow) => {
      if (picture > 0) flow.markdown(assembly.picture(deck.pictures[picture - 1], description), { hidden, link });
      flow.text(wordArt, { hidden, link });
    });
    return [...drawn, ...text];
  }

  /** A table is a group of boxes and lines, so its rows and columns are told by where the boxes begin. */
  private table(group: ArtRecord): string[] | undefined {
    const cells = descendantsOf(group, ART.shape)
      .slice(1)
      .flatMap((record) => {
        const [[left, right], [top, bottom]] = placeOf(record) ?? [
          [0, 0],
          [0, 0],
        ];
        return left === right || top === bottom ? [] : [{ record, left, top }];
      });
    const order = (starts: number[]): Map<number, number> =>
      new Map([...new Set(starts)].sort((a, b) => a - b).map((start, index) => [start, index]));
    const [columns, rows] = [order(cells.map(({ left }) => left)), order(cells.map(({ top }) => top))];
    if (cells.length === 0 || columns.size > MAX_COLUMNS) return undefined;
    const grid = Array.from(rows, () => Array<string>(columns.size).fill(''));
    for (const { record, left, top } of cells) {
      const row = grid[rows.get(top) as number] as string[];
      row[columns.get(left) as number] += `\n${this.shape(record).join('\n')}`;
    }
    return [tableToMarkdown(grid)];
  }

  private textOf(shape: ArtRecord): TextRecords {
    const box = childOf(shape, ART.text);
    const reference = childOf(box, PPT.textReference);
    const outlined = reference && this.page.outline[numberIn(reference)];
    return (
      outlined ?? {
        records: box?.children ?? [],
        numbering: descendantsOf(childOf(shape, ART.clientData), PPT.numbering)[0],
      }
    );
  }

  private text(source: TextRecords, format?: Parameters<typeof writeText>[3]): string[] {
    if (!this.unread.delete(source.records.find(isText) as ArtRecord)) return [];
    const story = new Story(this.assembly);
    writeText(source, this.deck, story, format);
    const blocks = story.finish();
    if (!isTitle(source)) return blocks;
    this.titles.push(blocks);
    return [];
  }
}

function placeOf(shape: ArtRecord | undefined): Box | undefined {
  const { body } = childOf(shape, ART.placeInGroup) ?? childOf(shape, ART.place) ?? {};
  if (body?.length !== 8 && body?.length !== 16) return undefined;
  const width = body.length / 4;
  const [first = 0, second = 0, right = 0, bottom = 0] = [0, 1, 2, 3].map((index) =>
    body.readIntLE(index * width, width),
  );
  // The narrow form begins with the top.
  const [left, top] = width === 2 ? [second, first] : [first, second];
  return boxOf(left, top, right - left, bottom - top);
}

const placeholderOf = (shape: ArtRecord): number =>
  numberIn(childOf(childOf(shape, ART.clientData), PPT.placeholder), 4, 1);
