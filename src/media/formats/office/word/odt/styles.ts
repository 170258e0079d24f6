import { childOf, childrenOf, descendantsOf, type XmlElement } from '../../../markup/xml-tree.js';
import { overlay, StyleTable } from '../inheritance.js';
import { isColoured } from '../legibility.js';

/** What a style may set, as far as it bears on meaning. */
export interface Format {
  bold?: boolean;
  italic?: boolean;
  strike?: boolean;
  hidden?: boolean;
  /** Above the line when positive. */
  shift?: number;
  points?: number;
  colour?: string;
  shaded?: boolean;
  font?: string;
  /** From 1. */
  heading?: number;
  listStyle?: string;
}

const HEADINGS = /^(?:Title|Heading_20_(\d+))$/;

const optional = <T>(value: string | undefined, read: (value: string) => T): T | undefined =>
  value === undefined ? undefined : read(value);

function formatOf(style: XmlElement, fonts: Map<string | undefined, string | undefined>): Format {
  const text = childOf(style, 'text-properties')?.attributes ?? {};
  const heading = HEADINGS.exec(style.attributes.name ?? '');
  return {
    bold: optional(text['font-weight'], (weight) => weight === 'bold' || Number(weight) >= 600),
    italic: optional(text['font-style'], (slant) => slant !== 'normal'),
    strike: optional(text['text-line-through-style'], (line) => line !== 'none'),
    hidden: optional(text.display, (display) => display === 'none'),
    shift: optional(text['text-position'], (at) =>
      at.startsWith('super') ? 1 : at.startsWith('sub') ? -1 : Number.parseFloat(at),
    ),
    points: optional(text['font-size'], (size) => (size.endsWith('pt') ? Number.parseFloat(size) : undefined)),
    colour: text['use-window-font-color'] === 'true' ? 'auto' : text.color,
    shaded: childrenOf(style).some(isFilled) || undefined,
    font: fonts.get(text['font-name']) ?? text['font-family'] ?? text['font-name'],
    heading:
      optional(style.attributes['default-outline-level'], Number) ?? (heading ? Number(heading[1] ?? 1) : undefined),
    listStyle: style.attributes['list-style-name'],
  };
}

export const isFilled = ({ attributes }: XmlElement): boolean =>
  isColoured(attributes['background-color']) ||
  ['gradient', 'bitmap', 'hatch'].includes(attributes.fill ?? '') ||
  (attributes.fill === 'solid' && isColoured(attributes['fill-color']));

/** The styles that one part sees: the document's named styles, and the part's own automatic ones. */
export class Styles {
  private readonly table = new StyleTable<Format>();
  /** Those that formatting by hand made, by family and name. */
  private readonly automatic = new Map<string, Format>();

  constructor(shared: XmlElement | undefined, part: XmlElement | undefined) {
    const faces = [shared, part].flatMap((root) => descendantsOf(childOf(root, 'font-face-decls'), 'font-face'));
    const fonts = new Map(faces.map(({ attributes }) => [attributes.name, attributes['font-family']]));
    for (const group of [childOf(shared, 'styles'), childOf(part, 'automatic-styles')]) {
      for (const style of childrenOf(group, 'style')) {
        const { family, name, 'parent-style-name': parent } = style.attributes;
        const [key, own] = [`${family} ${name}`, formatOf(style, fonts)];
        this.table.define(key, own, parent && `${family} ${parent}`);
        if (group?.name === 'automatic-styles') this.automatic.set(key, own);
      }
    }
  }

  of(family: string, { attributes }: XmlElement): Format {
    const names = [...(attributes['class-names']?.split(' ') ?? []), attributes['style-name']];
    return names.reduce<Format>((format, name) => overlay(format, this.table.get(`${family} ${name}`)), {});
  }

  /** Bold and italics that come with a paragraph's named style are its look, not emphasis. */
  paragraph(paragraph: XmlElement): Format {
    const { bold, italic } = this.automatic.get(`paragraph ${paragraph.attributes['style-name']}`) ?? {};
    return { ...this.of('paragraph', paragraph), bold, italic };
  }
}
