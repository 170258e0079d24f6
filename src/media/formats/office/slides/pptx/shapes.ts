import { oneLine } from '../../../markup/one-line.js';
import { childOf, childrenOf, descendantsOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { chosenContent, isOn, labelOf } from '../../drawing/text.js';
import { type Box, boxOf, inReadingOrder, isOffSlide, type PlacedShape } from '../reading-order.js';
import { addressOf, type Context } from './context.js';
import { marked, readGraphic, readPicture, recordingOf } from './graphics.js';
import { nonVisualOf, placeholderOf, roleOf } from './template.js';
import { readTable, readText } from './text.js';

const SETTINGS = /^(nv\w+Pr|grpSpPr|extLst|style|xfrm)$/;
const MAX_ARROW_LABEL = 60;

/** The shapes of a slide or a group, in reading order, and then how arrows connect them. */
export function readShapes(group: XmlElement | undefined, context: Context): string[] {
  const shapes = shapesIn(group);
  return [...inReadingOrder(shapes.map((shape) => readShape(shape, context))), ...connectionsOf(shapes, context)];
}

export const shapesIn = (group: XmlElement | undefined): XmlElement[] =>
  childrenOf(group).flatMap((child) => {
    if (child.name === 'AlternateContent') return shapesIn(chosenContent(child));
    return SETTINGS.test(child.name) ? [] : [child];
  });

const propertiesOf = (shape: XmlElement): XmlElement | undefined => childOf(nonVisualOf(shape), 'cNvPr');

function readShape(shape: XmlElement, outer: Context): PlacedShape {
  const placeholder = placeholderOf(shape);
  const role = placeholder && roleOf(placeholder);
  const inherited = placeholder ? outer.templates.map((template) => template.shapeFor(placeholder)) : [];
  const box = [shape, ...inherited].map(boxOfShape).find(Boolean);
  const { id, hidden, descr, title } = propertiesOf(shape)?.attributes ?? {};
  const context = { ...outer, hidden: outer.hidden || isOn(hidden) || isOffSlide(box, outer.area) };
  const link = addressOf(childOf(propertiesOf(shape), 'hlinkClick'), context);
  const styles = [
    ...inherited.map((each) => childOf(each, 'txBody', 'lstStyle')),
    role === 'body' ? childOf(outer.templates.at(-1)?.root, 'txStyles', 'bodyStyle') : undefined,
  ];
  const body = childOf(shape, 'txBody');
  let description = oneLine([title, descr === title ? '' : descr].filter(Boolean).join(': '));

  /** An element that is not known is read for what it holds, so its text is kept. */
  function contentOf(element: XmlElement): string[] {
    const { name } = element;
    if (SETTINGS.test(name)) return [];
    if (name === 'txBody') return readText(element, context, { styles, link, isTitle: role === 'title' });
    if (name === 'tbl') return readTable(element, context);
    if (name === 'AlternateContent') return contentOf(chosenContent(element));
    if (name === 'p') return readText({ ...element, children: [element] }, context);
    if (name === 'blip') {
      const picture = readPicture(element, description, context, link);
      description = '';
      return [picture];
    }
    const graphic = readGraphic(element, context);
    if (graphic) return graphic.filter(Boolean).map((markdown) => marked(markdown, context));
    return element.children.flatMap((node) => {
      if (typeof node !== 'string') return contentOf(node);
      return node.trim() ? [marked(oneLine(node), context)] : [];
    });
  }

  const isGroup = shape.name === 'grpSp' || childOf(shape, 'sp') !== undefined;
  const content = isGroup ? readShapes(shape, { ...context, area: undefined }) : contentOf(shape);
  const comments = context.comments?.get(id ?? '') ?? [];
  context.comments?.delete(id ?? '');
  const extras = [description && `[Drawing: ${description}]`, recordingOf(shape, context)].filter(Boolean);
  const rest = [...extras.map((text) => marked(text, context, link)), ...comments];
  if (role === 'title' && body && content.length > 0) {
    return { box, isTitle: true, blocks: [`## ${oneLine(content.join(' '))}`, ...rest] };
  }
  if (role === 'sldNum' && !/\p{L}/u.test(descendantsOf(body, 'r').map(textOf).join(''))) return { blocks: comments };
  if (context.footers && role && role !== 'body' && role !== 'title') {
    for (const block of content) context.footers.push(block);
    return { box, blocks: rest };
  }
  return { box, blocks: [...content, ...rest] };
}

function boxOfShape(shape: XmlElement | undefined): Box | undefined {
  const frame = childOf(shape, 'xfrm') ?? childOf(shape, 'spPr', 'xfrm') ?? childOf(shape, 'grpSpPr', 'xfrm');
  const { x, y, cx, cy } = { ...childOf(frame, 'off')?.attributes, ...childOf(frame, 'ext')?.attributes };
  return boxOf(Number(x), Number(y), Number(cx), Number(cy));
}

/** The connectors of a flowchart say what the order of its boxes does not. */
function connectionsOf(shapes: XmlElement[], context: Context): string[] {
  const connectors = shapes.filter(({ name }) => name === 'cxnSp');
  if (connectors.length === 0) return [];
  const labels = new Map(
    shapes.map((shape) => [
      propertiesOf(shape)?.attributes.id,
      [...labelOf(childOf(shape, 'txBody'))].slice(0, MAX_ARROW_LABEL).join(''),
    ]),
  );
  const lines = connectors.flatMap((connector) => {
    const [from, to] = ['stCxn', 'endCxn'].map((end) =>
      labels.get(descendantsOf(connector, end)[0]?.attributes.id ?? ''),
    );
    const [back, forth] = ['headEnd', 'tailEnd'].map(
      (end) => (childOf(connector, 'spPr', 'ln', end)?.attributes.type ?? 'none') !== 'none',
    );
    const sign = back ? (forth ? '↔' : '←') : forth ? '→' : '—';
    return from && to ? [`${from} ${sign} ${to}`] : [];
  });
  return lines.length > 0 ? [marked(`[Connected: ${lines.join('; ')}]`, context)] : [];
}
