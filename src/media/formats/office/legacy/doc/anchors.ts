import { descendantsOf, RECORD_HEADER_BYTES, recordAt } from '../art/records.js';
import { ART, type Shape, shapeOf, storedPictures } from '../art/shapes.js';
import type { NoteKind } from '../text/assembly.js';
import type { Span } from '../text/spans.js';
import { numberOf } from './properties.js';
import { spansIn, type WordFile } from './word-file.js';

export interface DrawnShape extends Shape {
  data?: Buffer;
  text?: Span;
}

/** What is attached to one character of the text. */
export type Anchor =
  | { kind: NoteKind; text: Span }
  | { kind: 'comment'; text: Span; author?: string }
  | { kind: 'drawing'; shapes: DrawnShape[] };

type Anchors = [position: number, anchor: Anchor][];
type SideStory = 'footnotes' | 'endnotes' | 'comments' | 'boxes' | 'headerBoxes';

const [SHAPE_MARK_BYTES, BOX_BYTES] = [26, 22];

/** The parts of a story, as positions in the whole text. */
function partsOf(file: WordFile, name: SideStory, dataBytes = 0): ReturnType<typeof spansIn> {
  const story = file.stories[name];
  const within = (position: number): number => Math.min(story.start + position, story.end);
  return spansIn(file.table(name), dataBytes).map(({ start, end, data }) => ({
    start: within(start),
    end: within(end),
    data,
  }));
}

export function notesAndComments(file: WordFile): Anchors {
  const authors = file.strings(file.table('commentAuthors'));
  const [commentBytes, authorAt] = file.isOld ? [20, 10] : [30, 20];
  const kinds = [
    ['footnotes', 'footnoteMarks', 2],
    ['endnotes', 'endnoteMarks', 2],
    ['comments', 'commentMarks', commentBytes],
  ] as const;
  return kinds.flatMap(([story, marks, dataBytes]) => {
    const texts = partsOf(file, story);
    return spansIn(file.table(marks), dataBytes).flatMap(({ start, data }, index): Anchors => {
      const text = texts[index];
      if (!text || start >= file.stories.body.end) return [];
      return [
        [
          start,
          story === 'comments'
            ? { kind: 'comment', text, author: authors[data.readUInt16LE(authorAt)] }
            : { kind: story === 'footnotes' ? 'footnote' : 'endnote', text },
        ],
      ];
    });
  });
}

/** The floating pictures and text boxes of the body and of the page headers. */
export function drawings(file: WordFile): Anchors {
  const table = file.table('drawings');
  const store = recordAt(table, 0);
  if (!store) return [];
  const pictures = storedPictures(store, file.main);
  const boxes = new Map(
    [...partsOf(file, 'boxes', BOX_BYTES).slice(0, -1), ...partsOf(file, 'headerBoxes', BOX_BYTES).slice(0, -1)].map(
      (box) => [box.data.readUInt32LE(14), box],
    ),
  );
  const groups = new Map<number | undefined, DrawnShape[]>();
  // A byte before each drawing says which story it is for.
  for (let at = 0, drawing: typeof store | undefined = store; drawing; drawing = recordAt(table, at)) {
    at += RECORD_HEADER_BYTES + drawing.body.length + 1;
    for (const member of descendantsOf(drawing, ART.group).flatMap(({ children }) => children)) {
      const shapes = (member.type === ART.shape ? [member] : descendantsOf(member, ART.shape)).map(shapeOf);
      groups.set(
        shapes[0]?.id,
        shapes.map((shape) => ({ ...shape, data: pictures[shape.picture - 1], text: boxes.get(shape.id) })),
      );
    }
  }
  const marks = [
    ['shapeMarks', file.stories.body],
    ['headerShapeMarks', file.stories.headers],
  ] as const;
  return marks.flatMap(([name, story]) =>
    spansIn(file.table(name), SHAPE_MARK_BYTES).flatMap(({ start, data }): Anchors => {
      const shapes = groups.get(numberOf(data));
      groups.delete(numberOf(data));
      return shapes && story.start + start < story.end ? [[story.start + start, { kind: 'drawing', shapes }]] : [];
    }),
  );
}
