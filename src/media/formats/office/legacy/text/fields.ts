import { oneLine } from '../../../markup/one-line.js';
import { symbol } from '../../word/docx/characters.js';
import { linkOf, switchValue, wordsOf } from '../../word/field-instructions.js';
import { checkBox, isRemoval, type Marks, NOT_FILLED_IN } from '../../word/story.js';

export interface FormField {
  /** 0 for text, 1 for a check box, 2 for a drop-down. */
  type: number;
  result: number;
  preset: number;
  choices: string[];
}

interface Field {
  instruction: string;
  /** Those of the instruction, once it is complete. */
  words?: string[];
  /** Shown in place of the stored result. */
  replacement?: string;
  hasResult?: boolean;
  /** Its own, or that of a field around it. */
  link?: string;
  /** The innermost field, this one included, whose instruction is still being read. */
  reading?: Field;
}

/** The result of a form field that still has its preset value. */
export const UNANSWERED = 25;
const [CHECK_BOX, DROP_DOWN] = [1, 2];
/** These display nothing, or only a count of pages. */
const UNDISPLAYED =
  /^(XE|TC|TA|RD|SET|ASK|ADVANCE|ADDIN|PRIVATE|PAGE|NUMPAGES|SECTIONPAGES|PAGEREF|SEQ|SHAPE|EMBED|TOC)?$/;

/** The fields that are open. Each is an instruction and then a stored result, and either may hold other fields. */
export class Fields {
  private readonly open: Field[] = [];

  constructor(private readonly write: (text: string, marks: Marks) => void) {}

  get isInInstruction(): boolean {
    return this.open.at(-1)?.reading !== undefined;
  }

  begin(): void {
    const field: Field = { instruction: '' };
    field.reading = field;
    this.open.push(field);
  }

  text(text: string, marks: Marks): void {
    const field = this.open.at(-1);
    if (field?.words && text.trim()) field.hasResult = true;
    if (field?.reading)
      field.reading.instruction += marks.markdown || (field.reading.instruction && isRemoval(marks.change)) ? '' : text;
    else if (text && field?.replacement === undefined) this.write(text, { ...marks, link: field?.link ?? marks.link });
  }

  answer({ type, result, preset, choices }: FormField): void {
    const [field, value] = [this.open.at(-1), result === UNANSWERED ? preset : result];
    if (field && type === CHECK_BOX) field.replacement = checkBox(value > 0);
    if (field && type === DROP_DOWN) field.replacement = choices[value]?.trim() || NOT_FILLED_IN;
  }

  separate(): void {
    const [field, outer] = [this.open.at(-1), this.open.at(-2)];
    if (!field || field.words) return;
    const words = wordsOf(field.instruction);
    if (words[0]?.toUpperCase() === 'SYMBOL')
      field.replacement = symbol(Math.trunc(Number(words[1])), switchValue(words, '\\f')) || undefined;
    field.words = words;
    field.link = linkOf(words) ?? outer?.link;
    field.reading = outer?.reading;
  }

  end(marks: Marks): void {
    const storesResult = this.open.at(-1)?.words !== undefined;
    this.separate();
    const [field, outer] = [this.open.pop(), this.open.at(-1)];
    if (!field) return;
    if (field.hasResult && outer?.words) outer.hasResult = true;
    const text = field.replacement ?? (field.hasResult ? '' : unstoredResult(field, storesResult));
    this.text(text, { ...marks, markdown: text.startsWith('[') });
  }

  /** A field that never ends would take all the text after it for its instruction. */
  abandonInstructions(): void {
    if (!this.isInInstruction) return;
    for (const { instruction, words } of this.open.splice(0)) if (!words) this.write(instruction, {});
  }
}

/** What Word draws for a field whose result is not in the file. */
function unstoredResult({ instruction, words = [], link }: Field, storesResult: boolean): string {
  const name = words[0]?.toUpperCase() ?? '';
  if (name === 'HYPERLINK') return link ?? '';
  if (name === 'FORMTEXT') return NOT_FILLED_IN;
  if (name === 'FORMCHECKBOX' || name === 'FORMDROPDOWN') return '[form field whose answer cannot be read]';
  if (name === 'MACROBUTTON' || name === 'GOTOBUTTON') return words.slice(2).join(' ');
  if (name === 'INCLUDEPICTURE') return '[Picture that is not stored in the file]';
  return (storesResult && name !== 'EQ') || UNDISPLAYED.test(name) ? '' : `[field: ${oneLine(instruction)}]`;
}
