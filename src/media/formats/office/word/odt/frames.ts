import { oneLine } from '../../../markup/one-line.js';
import { childOf, childrenOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { resolvePart } from '../../convert/relationships.js';
import { formulaToMarkdown, objectToMarkdown } from '../../drawing/open-document-object.js';
import { embeddedFile } from '../assembly.js';
import { type Context, marksIn, type ReadStory } from './context.js';

const ABOUT_SHAPE = new Set(['title', 'desc']);
/** A frame may hold one picture in several formats. These are the ones that can be decoded. */
const DECODABLE = /\.(png|jpe?g|gif|webp|tiff?|svg)$/i;

const descriptionOf = (shape: XmlElement): string =>
  oneLine(textOf(childOf(shape, 'desc')) || textOf(childOf(shape, 'title')));

/** A frame holds a text box, or an object and pictures that stand in for it, or a picture. */
export function readFrame(frame: XmlElement, context: Context, readStory: ReadStory): void {
  const { assembly, story } = context;
  const marks = marksIn(context);
  const partOf = ({ attributes }: XmlElement): string => resolvePart(assembly.archive, '', attributes.href ?? '');
  const images = childrenOf(frame, 'image');
  let isShown = images.length === 0;
  let description = descriptionOf(frame);
  for (const child of childrenOf(frame)) {
    if (child.name === 'image' || ABOUT_SHAPE.has(child.name)) continue;
    const part = partOf(child);
    const formula = childOf(child, 'math');
    if (formula) {
      story.markdown(formulaToMarkdown(formula), marks);
      isShown = true;
    } else if (child.attributes.href === undefined || child.name === 'text-box') {
      story.anchor(readStory([child], { ...context, hasBackdrop: true }));
    } else if (assembly.archive.has(part)) {
      story.markdown(embeddedFile(part), marks);
      isShown ||= !images.some((image) => DECODABLE.test(partOf(image)));
    } else {
      isShown = placeObject(part, context) || isShown;
    }
  }
  const image = images.find((each) => DECODABLE.test(partOf(each))) ?? images[0];
  if (image && !isShown) {
    const inline = childOf(image, 'binary-data');
    const data = inline ? Buffer.from(textOf(inline), 'base64') : assembly.archive.get(partOf(image));
    story.markdown(assembly.picture(data, description), marks);
    description = '';
  }
  if (description) story.markdown(`[Drawing: ${description}]`, marks);
  for (const each of images) story.anchor(readStory(childrenOf(each, 'p'), context));
}

/** An object is a document of its own in a folder. False when the file has no such folder, or it is damaged. */
function placeObject(folder: string, context: Context): boolean {
  const { assembly, story } = context;
  const content = assembly.archive.get(`${folder}/content.xml`);
  if (!content) {
    assembly.omit('linked objects that are not stored in the file');
    return false;
  }
  assembly.spend(content.length);
  const markdown = assembly.optional('charts or formulas', () => objectToMarkdown(assembly.archive, folder));
  if (markdown === undefined) return false;
  if (markdown.includes('\n')) story.anchorObject(markdown, marksIn(context));
  else story.markdown(markdown || embeddedFile(folder), marksIn(context));
  return true;
}

/** A drawn shape, or a group of them, with the text that it bears. */
export function readShape(shape: XmlElement, context: Context, readStory: ReadStory): void {
  const description = descriptionOf(shape);
  if (description) context.story.markdown(`[Drawing: ${description}]`, marksIn(context));
  const content = childrenOf(shape).filter(({ name }) => !ABOUT_SHAPE.has(name));
  const blocks = readStory(content, { ...context, hasBackdrop: true });
  const isWatermark = /watermark/i.test(shape.attributes.name ?? '') && blocks.length > 0;
  context.story.anchor(isWatermark ? [`[Watermark: ${blocks.join(' ')}]`] : blocks);
}
