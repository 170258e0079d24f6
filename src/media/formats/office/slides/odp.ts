import type { PageSelection } from '../../../../core/page-selection.js';
import { oneLine } from '../../markup/one-line.js';
import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../markup/xml-tree.js';
import { corrupt } from '../../reader.js';
import type { Archive } from '../convert/archive.js';
import type { Content } from '../convert/content.js';
import { Assembly } from '../word/assembly.js';
import { type Scope, withMarks } from '../word/odt/context.js';
import { controlsOf } from '../word/odt/forms.js';
import { Lists } from '../word/odt/lists.js';
import { Revisions } from '../word/odt/revisions.js';
import { Styles } from '../word/odt/styles.js';
import { readStory } from '../word/odt/text.js';
import { deckContent, type Slide } from './deck.js';
import { type Box, boxOf, inReadingOrder, isOffSlide, type PlacedShape } from './reading-order.js';

const POINTS: Record<string, number | undefined> = { cm: 28.35, mm: 2.835, in: 72, pt: 1, pc: 12, px: 0.75 };
const NOT_SHAPES = new Set(['notes', 'annotation', 'forms', 'animations', 'par', 'seq', 'title', 'desc']);
const MARGINS = ['header', 'footer', 'date-time'];

const pointsOf = (length = ''): number => Number.parseFloat(length) * (POINTS[length.slice(-2)] ?? Number.NaN);

const byName = (elements: XmlElement[]): Map<string | undefined, XmlElement> =>
  new Map(elements.map((element) => [element.attributes.name, element]));

/** An OpenDocument presentation. The text in its shapes is the same as in a text document. */
export function readOdp(archive: Archive, pages: PageSelection | undefined): Content {
  if (!archive.has('content.xml')) throw corrupt('ODP', 'its main part is missing');
  const assembly = new Assembly(archive);
  const content = parseXml(archive.get('content.xml'));
  const shared = assembly.optional('styles and masters', () => parseXml(archive.get('styles.xml')));
  const scopeOf = (part: XmlElement | undefined): Scope => ({
    assembly,
    styles: new Styles(shared, part),
    lists: new Lists(shared, part),
    revisions: new Revisions(part),
    controls: controlsOf(part),
    noteCounts: { footnote: 0, endnote: 0 },
    marks: {},
    hasBackdrop: true,
  });
  const [scope, masterScope] = [scopeOf(content), scopeOf(shared)];
  const presentation = childOf(content, 'body', 'presentation');
  const declarations = byName(childrenOf(presentation).filter(({ name }) => name.endsWith('-decl')));
  const styles = byName(descendantsOf(content, 'style'));
  const layouts = byName(descendantsOf(shared, 'page-layout'));
  const masters = new Map(
    descendantsOf(shared, 'master-page').map((master) => {
      const size = childOf(layouts.get(master.attributes['page-layout-name']), 'page-layout-properties')?.attributes;
      const box = boxOf(0, 0, pointsOf(size?.['page-width']), pointsOf(size?.['page-height']));
      // A master's placeholders hold prompts, which no slide shows.
      const shapes = shapesOf(master).filter((shape) => !shape.attributes.class && hasWords(shape));
      let text: string[] | undefined;
      return [master.attributes.name, { box, text: () => (text ??= readShapes(shapes, masterScope, box)) }];
    }),
  );

  return deckContent(childrenOf(presentation, 'page'), pages, assembly, (page): Slide => {
    const { attributes } = page;
    const look = childOf(styles.get(attributes['style-name']), 'drawing-page-properties')?.attributes ?? {};
    const master = masters.get(attributes['master-page-name']);
    const margins = MARGINS.filter((kind) => look[`display-${kind}`] !== 'false')
      .map((kind) => oneLine(textOf(declarations.get(attributes[`use-${kind}-name`] ?? ''))))
      .filter(Boolean);
    const comments = childrenOf(page, 'annotation').flatMap((comment) => readStory([comment], scope));
    return {
      blocks: [...readShapes(shapesOf(page), scope, master?.box), ...comments],
      notes: readShapes(shapesOf(childOf(page, 'notes')), scope, undefined),
      recurring: [...margins, ...(look['background-objects-visible'] === 'false' ? [] : (master?.text() ?? []))],
      isHidden: look.visibility === 'hidden',
    };
  });
}

const hasWords = (shape: XmlElement): boolean => descendantsOf(shape, 'p').some((each) => textOf(each).trim());

const shapesOf = (parent: XmlElement | undefined): XmlElement[] =>
  childrenOf(parent).filter(({ name, attributes }) => !NOT_SHAPES.has(name) && attributes.class !== 'page-number');

function readShapes(shapes: XmlElement[], scope: Scope, slide: Box | undefined): string[] {
  return inReadingOrder(
    shapes.map((shape): PlacedShape => {
      const box = extentOf(shape);
      const isHidden = ['none', 'printer'].includes(shape.attributes.display ?? '') || isOffSlide(box, slide);
      const inner = isHidden ? withMarks(scope, { hidden: true }) : scope;
      if (shape.name === 'g') {
        const description = readStory([{ ...shape, children: childrenOf(shape).filter(isDescription) }], inner);
        const members = childrenOf(shape).filter((child) => !isDescription(child));
        return { box, blocks: [...description, ...readShapes(members, inner, slide)] };
      }
      const blocks = readStory([withoutPreview(shape)], inner);
      const isTitle = shape.attributes.class === 'title' && blocks.length > 0;
      return { box, isTitle, blocks: isTitle ? [`## ${oneLine(blocks.join(' '))}`] : blocks };
    }),
  );
}

const isDescription = ({ name }: XmlElement): boolean => name === 'title' || name === 'desc';

/** A table comes with a picture of itself. */
const withoutPreview = (shape: XmlElement): XmlElement =>
  childOf(shape, 'table') ? { ...shape, children: childrenOf(shape).filter(({ name }) => name !== 'image') } : shape;

function extentOf(shape: XmlElement): Box | undefined {
  const { x, y, width, height, transform = '' } = shape.attributes;
  if (shape.name !== 'g') {
    const moved = /translate ?\(([^\s()]+) ([^\s()]+)\)/.exec(transform);
    return boxOf(pointsOf(x ?? moved?.[1]), pointsOf(y ?? moved?.[2]), pointsOf(width), pointsOf(height));
  }
  const boxes = shapesOf(shape)
    .map(extentOf)
    .filter((box) => box !== undefined);
  if (boxes.length === 0) return undefined;
  return boxes.reduce(([x, y], [otherX, otherY]) => [
    [Math.min(x[0], otherX[0]), Math.max(x[1], otherX[1])],
    [Math.min(y[0], otherY[0]), Math.max(y[1], otherY[1])],
  ]);
}
