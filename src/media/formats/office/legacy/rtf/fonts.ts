import { isSymbolFont, mapSymbolText } from '../../../markup/symbol-fonts.js';
import { codePageOfCharset, decode, MAC_ROMAN, WESTERN } from '../text/code-pages.js';
import { type Control, type Group, groupIn, isControl, isGroup, type Node, valueIn } from './parse.js';

interface Font {
  name: string;
  codePage?: number;
  charset?: number;
}

const UTF8 = 65001;
const CHARACTER_SETS = { mac: MAC_ROMAN, pc: 437, pca: 850 };
const CHARACTERS = new Map(
  Object.entries({
    '~': '\u00a0',
    _: '-',
    tab: '\t',
    ptab: '\t',
    pmartabql: '\t',
    pmartabqc: '\t',
    pmartabqr: '\t',
    pindtabql: '\t',
    pindtabqc: '\t',
    pindtabqr: '\t',
    '\t': '\t',
    line: '\n',
    emdash: '—',
    endash: '–',
    emspace: ' ',
    enspace: ' ',
    qmspace: ' ',
    bullet: '•',
    lquote: '‘',
    rquote: '’',
    ldblquote: '“',
    rdblquote: '”',
    zwj: '\u200d',
    zwnj: '\u200c',
  }),
);

/** The document's fonts, which say what its bytes mean. */
export class Fonts {
  private readonly fonts = new Map<number, Font>();
  private readonly codePage: number;
  private readonly preset: number;

  constructor(root: Group) {
    const named = Object.entries(CHARACTER_SETS).find(([word]) => valueIn(root, word))?.[1];
    this.codePage = valueIn(root, 'ansicpg') || named || WESTERN;
    this.preset = valueIn(root, 'deff') ?? 0;
    let font: Font = { name: '' };
    // A font's entry may be a group of its own, or not.
    for (const node of groupIn(root, 'fonttbl')?.nodes.flatMap((entry) => (isGroup(entry) ? entry.nodes : entry)) ??
      []) {
      if (typeof node === 'string') font.name += node;
      if (!isControl(node)) continue;
      if (node.word === 'f') {
        font = { name: '' };
        this.fonts.set(node.value ?? 0, font);
      } else if (node.word === 'cpg') font.codePage = node.value;
      else if (node.word === 'fcharset') font.charset = node.value;
    }
    for (const entry of this.fonts.values()) entry.name = entry.name.split(';', 1).join('').trim();
  }

  /** What a node shows in a font: nothing, unless it is text or stands for a character. */
  text(node: Node, id = this.preset): string {
    const font = this.fonts.get(id);
    if (isControl(node)) return characterOf(node, font?.name);
    if (typeof node !== 'string') return '';
    if (isSymbolFont(font?.name)) return mapSymbolText(node, font?.name);
    return /[\x80-\xff]/.test(node) ? decode(Buffer.from(node, 'latin1'), this.codePageOf(font, node)) : node;
  }

  /** A group's words without their format, as for a name or a setting. */
  plain(group: Group | undefined, inherited?: number): string {
    let font = inherited;
    let text = '';
    for (const node of group?.nodes ?? []) {
      if (isControl(node) && node.word === 'f') font = node.value;
      text += isGroup(node) ? (node.optional ? '' : this.plain(node, font)) : this.text(node, font);
    }
    return text;
  }

  private codePageOf(font: Font | undefined, bytes: string): number {
    const stated = font?.codePage ?? codePageOfCharset(font?.charset);
    if (stated) return stated;
    // Some writers call every font Western. Western text seldom has three accented letters in a row.
    const isWestern =
      font?.charset === 0 && this.codePage !== UTF8 && this.codePage !== MAC_ROMAN && !/[\x80-\xff]{3}/.test(bytes);
    return isWestern ? WESTERN : this.codePage;
  }
}

function characterOf({ word, value = 0 }: Control, font: string | undefined): string {
  if (word !== 'u') return CHARACTERS.get(word) ?? '';
  if (value > 0xffff && value <= 0x10ffff) return String.fromCodePoint(value);
  const character = String.fromCharCode(value);
  return /[!-~\uf020-\uf0ff]/.test(character) ? mapSymbolText(character, font) : character;
}
