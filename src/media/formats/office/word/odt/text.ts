import { formatNumeral } from '../../../markup/numerals.js';
import { mapSymbolText } from '../../../markup/symbol-fonts.js';
import { childOf, childrenOf, textOf, type XmlElement, type XmlNode } from '../../../markup/xml-tree.js';
import { overlay } from '../inheritance.js';
import { isIllegible } from '../legibility.js';
import { checkBox, NOTE_NUMERALS, type Paragraph, Story } from '../story.js';
import { type Context, marksIn, type ReadStory, within, withMarks } from './context.js';
import { answerOf, fieldmarkAnswer } from './forms.js';
import { readFrame, readShape } from './frames.js';
import { countOf } from './lists.js';
import { commentBody, commentTitle } from './revisions.js';
import { readTable } from './tables.js';

type Read = (element: XmlElement, context: Context) => void;

const MAX_SPACES = 100;
/** These hold templates, scripts and binary data, or are read where the text refers to them. */
const UNDISPLAYED = /(-source|-decls|^tracked-changes|^forms|^binary-data|^script|^scripts|^number)$/;
const SHAPES =
  'g custom-shape rect ellipse circle line polyline polygon regular-polygon path connector caption measure';

export const readStory: ReadStory = (nodes, scope, isCell) => {
  const story = new Story(scope.assembly, isCell);
  readNodes(nodes, { ...scope, story, format: undefined, list: undefined });
  return story.finish();
};

/** An element that is not known is read for what it holds, so its text is kept. */
function readNodes(nodes: XmlNode[], context: Context): void {
  for (const node of nodes) {
    if (typeof node !== 'string') (READERS.get(node.name) ?? readWrapper)(node, context);
    else if (context.format || node.trim()) {
      const text = node.replace(/[ \t\r\n]+/g, ' ');
      write(context.story.isLineEmpty && text.startsWith(' ') ? text.slice(1) : text, context);
    }
  }
}

const readWrapper: Read = ({ name, children }, context) => {
  if (!UNDISPLAYED.test(name)) readNodes(children, context);
};

function write(text: string, context: Context): void {
  const { bold, italic, strike, hidden, shift = 0, points, colour, shaded, font } = context.format ?? {};
  const { link, prompt, change } = marksIn(context);
  context.story.text(mapSymbolText(text, font), {
    link,
    prompt,
    change,
    bold,
    italic,
    strike,
    raised: shift > 0,
    lowered: shift < 0,
    hidden: context.marks.hidden || hidden || isIllegible(points, colour, context.hasBackdrop || Boolean(shaded)),
  });
}

function readParagraph(paragraph: XmlElement, context: Context, item?: Paragraph): void {
  const { story, styles, lists, list } = context;
  const format = styles.paragraph(paragraph);
  const heading =
    paragraph.name === 'h' ? countOf(paragraph.attributes['outline-level']) || 1 : format.heading || undefined;
  const isOutlined = paragraph.name === 'h' && !list && format.listStyle !== '';
  const numbered = item ?? (heading && isOutlined ? lists.heading(paragraph, heading) : {});
  const label = textOf(childOf(paragraph, 'number')) || numbered.label;
  const isHidden = format.hidden || childOf(paragraph, 'hidden-paragraph')?.attributes['is-hidden'] === 'true';
  story.endParagraph();
  readNodes(paragraph.children, withMarks({ ...context, format }, isHidden ? { hidden: true } : {}));
  story.endParagraph({ ...numbered, label, heading, marks: { change: context.revisions.current } });
}

/** Only an item's first paragraph has its number. */
function readItem(item: XmlElement, context: Context): void {
  const { list, lists, styles } = context;
  const first = childrenOf(item).find(({ name }) => name === 'p' || name === 'h' || name === 'list');
  for (const node of item.children) {
    if (list && node === first && first.name !== 'list') {
      readParagraph(first, context, lists.item(list, item, styles.paragraph(first).listStyle));
    } else readNodes([node], context);
  }
}

function readNote(note: XmlElement, context: Context): void {
  const kind = (note.attributes['note-class'] ?? note.name) === 'endnote' ? 'endnote' : 'footnote';
  const label = formatNumeral(++context.noteCounts[kind], NOTE_NUMERALS[kind]);
  context.story.markdown(`[^${label}]`, marksIn(context));
  const body = childrenOf(note).filter(({ name }) => !name.endsWith('citation'));
  context.assembly.addNote(label, readStory(body, withMarks(context, { link: undefined })));
}

/** A comment is no part of the change or the link that it stands in. */
function placeComment(comment: XmlElement, context: Context): void {
  const { revisions, story } = context;
  const { current } = revisions;
  revisions.current = undefined;
  const blocks = context.assembly.follow(() =>
    readStory(commentBody(comment), { ...context, marks: {}, hasBackdrop: true }),
  );
  story.comment(commentTitle(comment), blocks);
  revisions.current = current;
}

/** Deleted text is kept apart, as paragraphs whose first and last are pieces of the one that it was taken from. */
function readDeletion({ attributes }: XmlElement, context: Context): void {
  const { change, content } = context.revisions.take(attributes['change-id']);
  const inner = withMarks(context, { change });
  for (const [index, node] of content.entries()) {
    const isPiece = context.format && typeof node !== 'string' && (node.name === 'p' || node.name === 'h');
    if (isPiece && index > 0) context.story.text('¶', { change });
    context.assembly.follow(() =>
      isPiece
        ? readNodes(node.children, { ...inner, format: context.styles.paragraph(node) })
        : context.story.anchor(readStory([node], inner)),
    );
  }
}

function readControl({ attributes, children }: XmlElement, context: Context): void {
  if (attributes.checkbox === 'true') context.story.markdown(checkBox(attributes.checked === 'true'), marksIn(context));
  else readNodes(children, withMarks(context, { prompt: attributes['showing-place-holder'] === 'true' }));
}

function readHiddenText(element: XmlElement, context: Context): void {
  const { 'is-hidden': isHidden, 'string-value': stored = '' } = element.attributes;
  const shown = textOf(element);
  write(shown || stored, isHidden === 'true' || !shown ? withMarks(context, { hidden: true }) : context);
}

const READERS = new Map<string, Read>([
  ...SHAPES.split(' ').map((name): [string, Read] => [name, (shape, context) => readShape(shape, context, readStory)]),
  ...Object.entries({
    p: readParagraph,
    h: readParagraph,
    span: (span, context) =>
      readNodes(span.children, { ...context, format: overlay(context.format ?? {}, context.styles.of('text', span)) }),
    s: ({ attributes }, context) => write(' '.repeat(Math.min(countOf(attributes.c) ?? 1, MAX_SPACES)), context),
    tab: (_, context) => write('\t', context),
    'line-break': (_, context) => write('\n', context),
    a: ({ attributes: { href = '#' }, children }, context) =>
      readNodes(children, href.startsWith('#') ? context : withMarks(context, { link: href })),
    'ruby-text': ({ children }, context) => readNodes(['(', ...children, ')'], context),
    list: (list, context) => readNodes(list.children, { ...context, list: context.lists.open(list, context.list) }),
    'list-item': readItem,
    'numbered-paragraph': (item, context) => readItem(item, { ...context, list: context.lists.open(item, undefined) }),
    section: (section, context) => readNodes(section.children, within(section, context)),
    table: (table, context) => readTable(table, context, readStory),
    frame: (frame, context) => readFrame(frame, context, readStory),
    note: readNote,
    footnote: readNote,
    endnote: readNote,
    annotation(comment, context) {
      if (!context.revisions.defer(comment)) placeComment(comment, context);
    },
    'annotation-end'({ attributes }, context) {
      for (const comment of context.revisions.endRange(attributes.name)) placeComment(comment, context);
    },
    change: readDeletion,
    'change-start'(start, context) {
      readDeletion(start, context);
      context.revisions.start(start.attributes['change-id']);
    },
    'change-end': ({ attributes }, { revisions }) => revisions.end(attributes['change-id']),
    'hidden-text': readHiddenText,
    placeholder: ({ children }, context) => readNodes(children, withMarks(context, { prompt: true })),
    'content-control': readControl,
    fieldmark: (fieldmark, context) => context.story.markdown(fieldmarkAnswer(fieldmark), marksIn(context)),
    'fieldmark-start': (fieldmark, context) => context.story.markdown(fieldmarkAnswer(fieldmark), marksIn(context)),
    control({ attributes }, context) {
      const control = context.controls.get(attributes.control);
      if (control) context.story.markdown(answerOf(control), marksIn(context));
    },
  } satisfies Record<string, Read>),
]);
