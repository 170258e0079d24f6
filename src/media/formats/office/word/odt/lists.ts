import { ListCounter, type ListLevel, MAX_LIST_LEVELS } from '../../../markup/list-counter.js';
import { mapSymbolText } from '../../../markup/symbol-fonts.js';
import { childOf, childrenOf, type XmlElement } from '../../../markup/xml-tree.js';
import type { Paragraph } from '../story.js';

type Levels = (ListLevel | undefined)[];

export interface List {
  style?: string;
  counter: ListCounter;
  depth: number;
}

const MAX_AFFIX = 255;
/** A format is named by its first numerals. */
const FORMATS = new Map(
  Object.entries({
    '': 'none',
    a: 'lowerLetter',
    A: 'upperLetter',
    i: 'lowerRoman',
    I: 'upperRoman',
    '01': 'decimalZero',
    '1st': 'ordinal',
    One: 'cardinalText',
    First: 'ordinalText',
    а: 'russianLower',
    А: 'russianUpper',
    一: 'chineseCounting',
    甲: 'ideographTraditional',
    '１': 'decimalFullWidth',
    '①': 'decimalEnclosedCircle',
    가: 'ganada',
    ア: 'aiueoFullWidth',
    א: 'hebrew2',
    أ: 'arabicAlpha',
  }),
);

export function countOf(value: string | undefined): number | undefined {
  const number = Number(value || undefined);
  return Number.isSafeInteger(number) && number >= 0 ? number : undefined;
}

function levelOf(level: XmlElement, depth: number): ListLevel {
  const { attributes } = level;
  if (level.name === 'list-level-style-bullet' || level.name === 'list-level-style-image') {
    const text = childOf(level, 'text-properties')?.attributes;
    return {
      format: 'bullet',
      template: mapSymbolText(attributes['bullet-char'] ?? '', text?.['font-family'] ?? text?.['font-name']),
      start: 1,
    };
  }
  const shown = Math.min(countOf(attributes['display-levels']) || 1, depth + 1);
  const numbers = Array.from({ length: shown }, (_, at) => `%${depth + 2 - shown + at}`).join('.');
  const format = FORMATS.get(attributes['num-format']?.split(',')[0] ?? '') ?? 'decimal';
  const template =
    attributes['num-list-format']?.replace(/(%\d+)%/g, '$1') ??
    `${attributes['num-prefix'] ?? ''}${format === 'none' ? '' : numbers}${attributes['num-suffix'] ?? ''}`;
  return {
    format,
    template: template.slice(0, MAX_AFFIX),
    start: countOf(attributes['start-value']) ?? 1,
    legal: attributes['is-legal'] === 'true',
  };
}

const levelsOf = (style: XmlElement | undefined): Levels =>
  Array.from({ length: MAX_LIST_LEVELS }, (_, depth) => {
    const level = childrenOf(style).find(({ attributes }) => Number(attributes.level) === depth + 1);
    return level && levelOf(level, depth);
  });

const bounded = (depth: number): number => Math.min(Math.max(depth, 0), MAX_LIST_LEVELS - 1);

/** The labels of list items and of numbered headings. */
export class Lists {
  private readonly styles = new Map<string | undefined, Levels>();
  private readonly outline: Levels;
  private readonly outlineCounter = new ListCounter();
  private readonly byId = new Map<string | undefined, ListCounter>();
  private readonly lastByStyle = new Map<string | undefined, ListCounter>();

  constructor(shared: XmlElement | undefined, part: XmlElement | undefined) {
    const [named, automatic] = [childOf(shared, 'styles'), childOf(part, 'automatic-styles')];
    for (const style of [...childrenOf(named, 'list-style'), ...childrenOf(automatic, 'list-style')]) {
      this.styles.set(style.attributes.name, levelsOf(style));
    }
    const outline = childOf(named, 'outline-style');
    this.outline = levelsOf(outline);
    if (outline) this.styles.set(outline.attributes.name ?? 'Outline', this.outline);
  }

  /** A `list` or a `numbered-paragraph`, which may carry on the count of an earlier one. */
  open({ attributes }: XmlElement, outer: List | undefined): List {
    const style = attributes['style-name'] ?? outer?.style;
    if (outer) return { style, counter: outer.counter, depth: bounded(outer.depth + 1) };
    const continued = attributes['continue-list'] ?? attributes['list-id'];
    const counter =
      (continued && this.byId.get(continued)) ||
      (attributes['continue-numbering'] === 'true' && this.lastByStyle.get(style)) ||
      (this.styles.get(style) === this.outline ? this.outlineCounter : new ListCounter());
    this.byId.set(attributes['list-id'] ?? attributes.id, counter);
    this.lastByStyle.set(style, counter);
    return { style, counter, depth: bounded((countOf(attributes.level) ?? 1) - 1) };
  }

  /** A list without a style takes that of its paragraphs. */
  item({ style, counter, depth }: List, { attributes }: XmlElement, paragraphStyle: string | undefined): Paragraph {
    const levels = this.styles.get(attributes['style-override'] ?? style ?? paragraphStyle) ?? [];
    return { label: counter.next(levels, depth, countOf(attributes['start-value'])), depth };
  }

  heading({ attributes }: XmlElement, level: number): Paragraph {
    const depth = bounded(level - 1);
    if (!this.outline[depth] || attributes['is-list-header'] === 'true') return {};
    const start = attributes['restart-numbering'] === 'true' ? (countOf(attributes['start-value']) ?? 1) : undefined;
    return { label: this.outlineCounter.next(this.outline, depth, start) };
  }
}
