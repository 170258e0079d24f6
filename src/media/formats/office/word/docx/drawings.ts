import { oneLine } from '../../../markup/one-line.js';
import { childOf, childrenOf, descendantsOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { chartToMarkdown } from '../../drawing/chart.js';
import { diagramToMarkdown } from '../../drawing/diagram.js';
import { embeddedFile } from '../assembly.js';
import { activeXAnswer } from './activex.js';
import { type Context, contentOf, type ReadStory, withMarks } from './context.js';
import { isTrue } from './values.js';

const OBJECTS = ['OLEObject', 'objectEmbed', 'objectLink'];
const METAFILE = /\.(emf|wmf|emz|wmz)$/i;

/** The description of a drawing, until a picture in it takes it. */
interface Description {
  text: string;
}

/** Marks the place of a file that is stored in the document, and is delivered beside it. */
export function placeFile(reference: XmlElement, { relationships, assembly, story, marks }: Context): void {
  const file = relationships.get(reference.attributes['r:id'] ?? '');
  if (file && !file.external && assembly.archive.has(file.target)) {
    story.markdown(embeddedFile(file.target), marks);
    return;
  }
  assembly.omit('linked files that are not stored in the document');
  story.markdown(`[Linked file${file ? `: ${file.target}` : ''}]`, marks);
}

/** A DrawingML or VML drawing, or an embedded object: its pictures, text boxes, charts and diagrams. */
export function readDrawing(drawing: XmlElement, outer: Context, readStory: ReadStory): void {
  const { assembly, relationships, story } = outer;
  const isObject = childrenOf(drawing).some(({ name }) => OBJECTS.includes(name) || name === 'control');
  const partAt = (id: string | undefined): string => {
    const relationship = relationships.get(id ?? '');
    return relationship && !relationship.external ? relationship.target : '';
  };

  function picture({ attributes }: XmlElement, description: Description, { marks }: Context): void {
    const id = attributes['r:embed'] ?? attributes['r:id'] ?? attributes.relid ?? attributes['r:link'];
    const part = partAt(id);
    // An object's preview adds nothing to the object, and a metafile cannot be drawn.
    if (id === undefined || (isObject && METAFILE.test(part))) return;
    story.markdown(assembly.picture(assembly.archive.get(part), description.text), marks);
    description.text = '';
  }

  function graphic(id: string | undefined, toMarkdown: typeof chartToMarkdown, { marks }: Context): void {
    const part = assembly.archive.get(partAt(id));
    if (!part) assembly.omit('charts and diagrams that are missing from the file');
    else {
      assembly.spend(part.length);
      story.anchorObject(
        assembly.optional('charts or diagrams', () => toMarkdown(assembly.archive, partAt(id))) ?? '',
        marks,
      );
    }
  }

  function control(part: string, { marks }: Context): void {
    const answer = assembly.optional('form controls', () => activeXAnswer(assembly.archive, part));
    if (answer === undefined) assembly.omit('ActiveX controls');
    story.text(answer ?? '[Control]', marks);
  }

  function visit(element: XmlElement, inherited: Description, around: Context): void {
    const { name, attributes } = element;
    const properties = propertiesOf(element);
    const stated = oneLine(properties?.attributes.descr || properties?.attributes.title || attributes.alt || '');
    const description = stated && stated !== inherited.text ? { text: stated } : inherited;
    const context = marked(element, properties, around);
    if (name === 'txbxContent') story.anchor(readStory(element.children, { ...context, hasBackdrop: true }));
    else if (name === 'blip' || name === 'imagedata' || name === 'fill') picture(element, description, context);
    else if (name === 'chart') graphic(attributes['r:id'], chartToMarkdown, context);
    else if (name === 'relIds') graphic(attributes['r:dm'], diagramToMarkdown, context);
    else if (OBJECTS.includes(name)) placeFile(element, context);
    else if (name === 'p') story.anchorObject(descendantsOf(element, 't').map(textOf).join(''), context.marks);
    else if (name === 't') story.text(textOf(element), context.marks);
    else if (name === 'control') control(partAt(attributes['r:id']), context);
    else if (name === 'contentPart') assembly.omit('ink strokes');
    else {
      const words = childOf(element, 'textpath')?.attributes.string;
      const isWatermark = /watermark/i.test(attributes.id ?? '');
      if (words) story.anchorObject(isWatermark ? `[Watermark: ${words}]` : words, context.marks);
      for (const child of contentOf(element)) if (typeof child !== 'string') visit(child, description, context);
    }
    if (description !== inherited && description.text) story.markdown(`[Drawing: ${description.text}]`, context.marks);
  }

  visit(drawing, { text: '' }, outer);
}

/** Where a frame, a picture or a shape keeps its description, its link and whether it is shown. */
const propertiesOf = (element: XmlElement): XmlElement | undefined =>
  childrenOf(element).find(({ name }) => name === 'docPr' || name === 'cNvPr') ?? childOf(element, 'nvPicPr', 'cNvPr');

function marked(element: XmlElement, properties: XmlElement | undefined, context: Context): Context {
  const hidden = isTrue(properties?.attributes.hidden) || /visibility:\s?hidden/.test(element.attributes.style ?? '');
  const link = context.relationships.get(childOf(properties, 'hlinkClick')?.attributes['r:id'] ?? '');
  return withMarks(context, { ...(hidden && { hidden }), ...(link?.external && { link: link.target }) });
}
