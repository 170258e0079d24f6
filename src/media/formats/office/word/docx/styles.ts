import { childOf, childrenOf, descendantsOf, valueAt, type XmlElement } from '../../../markup/xml-tree.js';
import { overlay, StyleTable } from '../inheritance.js';
import { isColoured } from '../legibility.js';
import { integerOf, isTrue, switchOf } from './values.js';

/** What a style, a paragraph or a run may set, as far as it bears on meaning. */
export interface Format {
  bold?: boolean;
  italic?: boolean;
  strike?: boolean;
  doubleStrike?: boolean;
  vanish?: boolean;
  alignment?: string;
  /** Half points above the line. */
  position?: number;
  points?: number;
  colour?: string;
  shaded?: boolean;
  /** For ASCII, for other Latin text, and for the rest. */
  asciiFont?: string;
  latinFont?: string;
  otherFont?: string;
  /** From 0. Body text has 9. */
  outline?: number;
  listId?: string;
  listDepth?: number;
}

/** Set in both a paragraph's style and a run's, these cancel out. */
const TOGGLES = ['strike', 'vanish'] as const;
const HEADING = /^heading ?([1-9])$/i;

export function isShading(shading: XmlElement | undefined): boolean {
  const { fill, val = 'clear' } = shading?.attributes ?? {};
  return isColoured(fill) || !['clear', 'nil'].includes(val);
}

export function runFormat(properties: XmlElement | undefined): Format {
  if (!properties) return {};
  const fonts = childOf(properties, 'rFonts')?.attributes ?? {};
  const size = valueAt(properties, 'sz');
  const highlight = valueAt(properties, 'highlight') ?? 'none';
  return {
    bold: switchOf(properties, 'b'),
    italic: switchOf(properties, 'i'),
    strike: switchOf(properties, 'strike'),
    doubleStrike: switchOf(properties, 'dstrike'),
    vanish: switchOf(properties, 'vanish'),
    alignment: valueAt(properties, 'vertAlign'),
    position: integerOf(valueAt(properties, 'position')),
    points: size === undefined ? undefined : Number.parseFloat(size) / (size.endsWith('pt') ? 1 : 2),
    colour: valueAt(properties, 'color'),
    // An outline or a gradient makes white letters legible too.
    shaded:
      isShading(childOf(properties, 'shd')) ||
      !['none', 'white'].includes(highlight) ||
      ['textOutline', 'textFill'].some((name) => childOf(properties, name)) ||
      undefined,
    asciiFont: fonts.asciiTheme ?? fonts.ascii,
    latinFont: fonts.hAnsiTheme ?? fonts.hAnsi,
    otherFont: fonts.eastAsia ?? fonts.cs,
  };
}

const paragraphFormat = (properties: XmlElement | undefined): Format => ({
  outline: integerOf(valueAt(properties, 'outlineLvl')),
  listId: valueAt(properties, 'numPr', 'numId'),
  listDepth: integerOf(valueAt(properties, 'numPr', 'ilvl')),
  shaded: isShading(childOf(properties, 'shd')) || undefined,
});

function outlineByName(name: string | undefined): number | undefined {
  const level = HEADING.exec(name ?? '')?.[1];
  if (level) return Number(level) - 1;
  return name?.toLowerCase() === 'title' ? 0 : undefined;
}

export class Styles {
  private readonly table = new StyleTable<Format>();
  private readonly defaults: Format;
  private defaultStyle?: string;

  constructor(root: XmlElement | undefined) {
    this.defaults = runFormat(childOf(root, 'docDefaults', 'rPrDefault', 'rPr'));
    for (const style of childrenOf(root, 'style')) {
      const { styleId = '', type } = style.attributes;
      if (type === 'paragraph' && isTrue(style.attributes.default)) this.defaultStyle = styleId;
      const own = overlay<Format>(
        {
          outline: outlineByName(valueAt(style, 'name')),
          shaded: descendantsOf(style, 'shd').some(isShading) || undefined,
        },
        runFormat(childOf(style, 'rPr')),
        paragraphFormat(childOf(style, 'pPr')),
      );
      this.table.define(styleId, own, valueAt(style, 'basedOn'));
    }
  }

  named(id: string | undefined): Format {
    return this.table.get(id);
  }

  /** Bold and italics that come with a paragraph's style are its look, not emphasis. */
  paragraph(properties: XmlElement | undefined): Format {
    const id = valueAt(properties, 'pStyle') ?? this.defaultStyle;
    return overlay<Format>(this.defaults, { outline: outlineByName(id) }, this.named(id), paragraphFormat(properties), {
      bold: false,
      italic: false,
    });
  }

  run(paragraph: Format, properties: XmlElement | undefined): Format {
    if (!properties) return paragraph;
    const style = { ...this.named(valueAt(properties, 'rStyle')) };
    for (const name of TOGGLES) style[name] = Boolean(style[name]) !== Boolean(paragraph[name]);
    return overlay(paragraph, style, runFormat(properties));
  }
}
