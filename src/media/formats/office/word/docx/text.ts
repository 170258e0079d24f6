import { equationToText } from '../../../markup/equations.js';
import { childOf, textOf, valueAt, type XmlElement, type XmlNode } from '../../../markup/xml-tree.js';
import { isIllegible } from '../legibility.js';
import { isRemoval, type Marks, Story } from '../story.js';
import { displayed, scriptOf, symbol } from './characters.js';
import { type Context, contentOf, isSettings, type ReadStory, type Scope, within, withMarks } from './context.js';
import { placeFile, readDrawing } from './drawings.js';
import { Fields } from './fields.js';
import { readTable } from './tables.js';
import { changeIn } from './values.js';

type Read = (element: XmlElement, context: Context) => void;

const BODY_TEXT_OUTLINE = 9;

export function openStory(scope: Scope, isCell = false): Context {
  const story = new Story(scope.assembly, isCell);
  return { ...scope, story, fields: new Fields(story) };
}

export const readStory: ReadStory = (nodes, scope, isCell) => {
  const context = openStory(scope, isCell);
  readNodes(nodes, context);
  context.fields.endAll();
  return context.story.finish();
};

/** An element that is not known is read for what it holds, so its text is kept. */
export function readNodes(nodes: XmlNode[], context: Context): void {
  for (const node of nodes) {
    if (typeof node !== 'string') (READERS.get(node.name) ?? readWrapper)(node, context);
    else if (node.trim()) write(node, context);
  }
}

function readWrapper(element: XmlElement, context: Context): void {
  if (!isSettings(element)) readNodes(contentOf(element), within(element, context));
}

function readControl(control: XmlElement, context: Context): void {
  const inner = within(control, context);
  const isEmptyBox = inner.box !== context.box && !textOf(control).trim();
  const value = isEmptyBox ? inner.box : context.bindings.unshownValue(control);
  if (value === undefined) readNodes(control.children, inner);
  else write(value, context);
  if (value !== undefined && childOf(control, 'sdtContent', 'p')) context.story.endParagraph();
}

/** Spelled out, since spreading into a larger object is several times slower, and this is done for every run. */
function marksOf(text: string, { marks, format, hasBackdrop }: Context, markdown = false): Marks {
  const { raised, lowered } = scriptOf(text, format);
  return {
    markdown,
    link: marks.link,
    change: marks.change,
    prompt: marks.prompt,
    raised,
    lowered,
    bold: format.bold,
    italic: format.italic,
    strike: format.strike || format.doubleStrike,
    hidden: marks.hidden || isIllegible(format.points, format.colour, hasBackdrop || Boolean(format.shaded)),
  };
}

function write(text: string, context: Context): void {
  const isSignOfBox = context.box && text.length <= 2 && [...text.trim()].length === 1;
  const box = isSignOfBox ? context.box : undefined;
  context.fields.text(box ?? text, marksOf(text, context, box !== undefined));
}

function readParagraph(paragraph: XmlElement, context: Context): void {
  const { styles, numbering, story } = context;
  const properties = childOf(paragraph, 'pPr');
  const format = styles.paragraph(properties);
  const mark = childOf(properties, 'rPr');
  const marks = { change: changeIn(mark), hidden: styles.run(format, mark).vanish };
  const counts = !marks.hidden && !isRemoval(marks.change ?? context.marks.change);
  const isSectionBreak = childOf(properties, 'sectPr') && !childOf(paragraph, 'r');
  const item = isSectionBreak ? {} : numbering.next(format, valueAt(properties, 'pStyle'), counts);
  if (!story.hasDropCap) story.endParagraph();
  readNodes(paragraph.children, { ...context, format });
  story.hasDropCap = ['drop', 'margin'].includes(childOf(properties, 'framePr')?.attributes.dropCap ?? '');
  if (story.hasDropCap) return;
  const { outline = BODY_TEXT_OUTLINE } = format;
  story.endParagraph({
    ...item,
    marks,
    heading: outline >= 0 && outline < BODY_TEXT_OUTLINE ? outline + 1 : undefined,
  });
}

function readRun(run: XmlElement, context: Context): void {
  const properties = childOf(run, 'rPr');
  const format = context.styles.run(context.format, properties);
  const { link, prompt, hidden, change } = context.marks;
  const marks = { link, prompt, hidden: hidden || format.vanish, change: change ?? changeIn(properties) };
  readNodes(run.children, { ...context, format, marks });
}

function readHyperlink({ attributes, children }: XmlElement, context: Context): void {
  const address = context.relationships.get(attributes['r:id'] ?? '');
  const link = address?.external && `${address.target}${attributes.anchor ? `#${attributes.anchor}` : ''}`;
  readNodes(children, link ? withMarks(context, { link }) : context);
}

function readFieldCharacter(element: XmlElement, context: Context): void {
  const type = element.attributes.fldCharType;
  if (type === 'begin') context.fields.begin(childOf(element, 'ffData'));
  if (type === 'separate') context.fields.separate();
  if (type === 'end') context.fields.end(marksOf('', context));
}

function readSimpleField({ attributes, children }: XmlElement, context: Context): void {
  context.fields.begin();
  context.fields.instruct(attributes.instr ?? '');
  if (children.length > 0) context.fields.separate();
  readNodes(children, context);
  context.fields.end(context.marks);
}

/** A guide to pronunciation follows its word. */
function readRuby(ruby: XmlElement, context: Context): void {
  readNodes(childOf(ruby, 'rubyBase')?.children ?? [], context);
  readNodes(['(', ...(childOf(ruby, 'rt')?.children ?? []), ')'], context);
}

const readText: Read = (element, context) => write(displayed(textOf(element), context.format), context);
const readInstruction: Read = (element, context) =>
  context.fields.isOpen ? context.fields.instruct(textOf(element)) : readText(element, context);
const readEquation: Read = (element, { story, marks }) => story.markdown(equationToText(element), marks);
const readGraphics: Read = (element, context) =>
  readDrawing(element, withMarks(context, { link: context.marks.link ?? context.fields.link }), readStory);
const character =
  (text: string): Read =>
  (_, context) =>
    write(text, context);

const READERS = new Map<string, Read>(
  Object.entries({
    p: readParagraph,
    r: readRun,
    t: readText,
    delText: readText,
    tab: character('\t'),
    ptab: character('\t'),
    br: character('\n'),
    cr: character('\n'),
    noBreakHyphen: character('-'),
    sym: ({ attributes }, context) =>
      write(symbol(Number.parseInt(attributes.char ?? '', 16), attributes.font), context),
    ruby: readRuby,
    sdt: readControl,
    hyperlink: readHyperlink,
    fldChar: readFieldCharacter,
    fldSimple: readSimpleField,
    instrText: readInstruction,
    delInstrText: readInstruction,
    oMath: readEquation,
    oMathPara: readEquation,
    drawing: readGraphics,
    pict: readGraphics,
    object: readGraphics,
    tbl: (table, context) => readTable(table, context, readStory),
    altChunk(chunk, context) {
      placeFile(chunk, context);
      context.story.endParagraph();
    },
    subDoc: placeFile,
    commentRangeEnd({ attributes }, { annotations, story }) {
      // A range that ends between paragraphs is followed by its reference.
      if (!story.isLineEmpty) annotations.placeComment(attributes.id, story);
    },
    commentReference: ({ attributes }, { annotations, story }) => annotations.placeComment(attributes.id, story),
    footnoteReference: ({ attributes }, { annotations, story, marks }) =>
      story.markdown(annotations.referToNote('footnote', attributes.id), marks),
    endnoteReference: ({ attributes }, { annotations, story, marks }) =>
      story.markdown(annotations.referToNote('endnote', attributes.id), marks),
  } satisfies Record<string, Read>),
);
