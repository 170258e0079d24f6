import { oneLine } from '../../../markup/one-line.js';
import { childOf, childrenOf, valueAt, type XmlElement } from '../../../markup/xml-tree.js';
import { linkOf, switchValue, wordsOf } from '../field-instructions.js';
import { checkBox, type Marks, NOT_FILLED_IN, type Story } from '../story.js';
import { symbol } from './characters.js';
import { integerOf, switchOf } from './values.js';

interface Field {
  instruction: string;
  /** The instruction is complete, and what follows is the result that Word last displayed. */
  isSeparated: boolean;
  hasResult: boolean;
  /** The settings of a legacy form field. */
  form?: XmlElement;
  link?: string;
  /** The outer field whose instruction this one is a part of. */
  within?: Field;
}

/** These display nothing, or only a count of pages. */
const UNDISPLAYED =
  /^(XE|TC|TA|RD|SET|ASK|ADVANCE|ADDIN|PRIVATE|PAGE|NUMPAGES|SECTIONPAGES|PAGEREF|SEQ|IF|INCLUDEPICTURE|SHAPE|EMBED|TOC)?$/;

/** The fields that are open in a story. They nest, and may span paragraphs. */
export class Fields {
  private readonly open: Field[] = [];

  constructor(private readonly story: Story) {}

  get isOpen(): boolean {
    return this.open.length > 0;
  }

  get link(): string | undefined {
    return this.open.at(-1)?.link;
  }

  begin(form?: XmlElement): void {
    const outer = this.open.at(-1);
    const within = outer?.isSeparated === false ? outer : outer?.within;
    this.open.push({ instruction: '', isSeparated: false, hasResult: false, form, link: outer?.link, within });
  }

  instruct(text: string): void {
    const field = this.open.at(-1);
    const instructed = field?.isSeparated ? field.within : field;
    if (instructed) instructed.instruction += text;
  }

  separate(): void {
    const field = this.open.at(-1);
    if (!field || field.isSeparated) return;
    field.isSeparated = true;
    field.link = linkOf(wordsOf(field.instruction)) ?? field.link;
  }

  /** Writes text, unless it is a part of an instruction. */
  text(text: string, marks: Marks): void {
    const field = this.open.at(-1);
    if (field && text.trim()) field.hasResult = true;
    if (field?.within) field.within.instruction += text;
    else this.story.text(text, marks.link || !field?.link ? marks : { ...marks, link: field.link });
  }

  end(marks: Marks): void {
    const field = this.open.pop();
    if (!field) return;
    const outer = this.open.at(-1);
    const isBox = childOf(field.form, 'checkBox') !== undefined;
    if (field.hasResult && outer) outer.hasResult = true;
    if (!field.hasResult || isBox) this.text(unstoredResult(field), { ...marks, markdown: isBox });
  }

  /** A field that never ends may have taken text for its instruction. */
  endAll(): void {
    for (const { isSeparated, instruction } of this.open.splice(0)) {
      if (!isSeparated && instruction.trim()) this.story.markdown(`[field: ${oneLine(instruction)}]`);
    }
  }
}

/** What Word draws for a field whose result is not in the file. */
function unstoredResult({ instruction, form, isSeparated }: Field): string {
  const [box, list] = [childOf(form, 'checkBox'), childOf(form, 'ddList')];
  if (box) return checkBox(switchOf(box, 'checked') ?? switchOf(box, 'default') ?? false);
  if (list) {
    const chosen = integerOf(valueAt(list, 'result') ?? valueAt(list, 'default')) ?? 0;
    return childrenOf(list, 'listEntry')[chosen]?.attributes.val?.trim() || NOT_FILLED_IN;
  }
  const words = wordsOf(instruction);
  const name = words[0]?.toUpperCase() ?? '';
  if (name === 'FORMTEXT') return NOT_FILLED_IN;
  if (name === 'SYMBOL') return symbol(Math.trunc(Number(words[1])), switchValue(words, '\\f'));
  if (name === 'MACROBUTTON' || name === 'GOTOBUTTON') return words.slice(2).join(' ');
  return (isSeparated && name !== 'EQ') || UNDISPLAYED.test(name) ? '' : `[field: ${oneLine(instruction)}]`;
}
