import { type ArtRecord, childOf, descendantsOf, numberIn, recordsIn } from '../../legacy/art/records.js';
import { ART, shapeOf } from '../../legacy/art/shapes.js';
import type { Cell } from '../address.js';
import type { Fields } from '../binary/fields.js';
import { textToMarkdown } from '../cell-styles.js';
import { checkMark, placed, type Sheet } from '../sheet.js';
import { ChartReader } from './chart.js';
import type { Globals } from './globals.js';
import { type BiffRecord, isStart } from './records.js';

interface SheetObject {
  kind: number;
  at?: Cell;
  text: string;
  isChecked: boolean;
  hidden: boolean;
}

const RECORD = { note: 0x1c, object: 0x5d, drawing: 0xec, text: 0x1b6 };
const KIND = { chart: 5, button: 7, picture: 8, checkBox: 11, option: 12, list: 18, dropDown: 20, note: 25 };
const LABELS = { [KIND.button]: 'Button', [KIND.checkBox]: 'Check box', [KIND.option]: 'Option' };
const ANCHOR = 0xf010;
/** Excel states it in the second of these parts, and LibreOffice in the first. */
const CHECK_STATES = [0x0a, 0x12];
/** Set on the arrows of a filter, which Excel makes itself. */
const AUTOMATIC = 0x100;
const CHART_SUBSTREAM = 0x20;
const CONTINUED_NOTE = 0xffff;

/** What floats over a sheet: comments, text boxes, controls, pictures and charts. */
export class ObjectReader {
  isChartSheet = false;
  private readonly objects: SheetObject[] = [];
  private readonly noteTexts = new Map<number, SheetObject>();
  private readonly notes: (Cell & { author?: string; text: string })[] = [];
  private readonly charts: { chart: ChartReader; at?: Cell }[] = [];
  /** The drawing of the next object. */
  private shape: ArtRecord | undefined;

  constructor(
    private readonly sheet: Sheet,
    private readonly globals: Globals,
  ) {}

  /** Whether the record was one of its own. */
  read(record: BiffRecord): boolean {
    const { type, fields, depth } = record;
    if (isStart(type) && fields.data[2] === CHART_SUBSTREAM) {
      this.isChartSheet ||= depth === 0;
      this.charts.push({
        chart: new ChartReader(this.globals.references),
        at: depth > 0 ? this.objects.at(-1)?.at : undefined,
      });
    } else if (type === RECORD.drawing) this.readDrawing(fields.data);
    else if (type === RECORD.object) this.readObject(record);
    else if (type === RECORD.text) this.readText(record);
    else if (type === RECORD.note) this.readNote(fields);
    else return this.charts.at(-1)?.chart.read(record) || depth > 0;
    return true;
  }

  finish(): void {
    const { sheet } = this;
    for (const { row, column, author, text } of this.notes) sheet.comment(row, column, author, text);
    for (const { kind, at, text, isChecked } of this.objects) {
      const isChoice = kind === KIND.checkBox || kind === KIND.option;
      if (kind !== KIND.note)
        sheet.note(placed(LABELS[kind] ?? 'Text box', at), isChoice ? checkMark(isChecked, text) : text);
    }
    for (const { chart, at } of this.charts) sheet.chart(chart.toMarkdown(), at);
  }

  /** A piece of the sheet's drawing. Once that is long, its pieces come as continuations of the objects' records. */
  private readDrawing(piece: Buffer): void {
    const records = { type: 0, instance: 0, body: piece, children: recordsIn(piece) };
    this.shape = descendantsOf(records, ART.shape).at(-1) ?? this.shape;
  }

  private readObject({ fields, length }: BiffRecord): void {
    const isOld = fields.dialect.version < 8;
    const [kind, id, flags] = [fields.skip(4).integer(2), fields.integer(2), fields.integer(2)];
    const [shape, anchor] = [shapeOf(this.shape), childOf(this.shape, ANCHOR)];
    const at = anchor && { column: numberIn(anchor, 2, 2), row: numberIn(anchor, 6, 2) };
    const object = { kind, at, text: shape.wordArt, isChecked: false, hidden: shape.isHidden && kind !== KIND.note };
    if (isOld && kind !== KIND.chart) this.sheet.omit('shapes, pictures and controls of Excel 95 or older');
    if (isOld) return;
    this.objects.push(object);
    if (kind === KIND.note) this.noteTexts.set(id, object);
    else if (kind === KIND.picture) this.sheet.picture(this.globals.pictures[shape.picture - 1], at, shape.description);
    else if ((kind === KIND.list || kind === KIND.dropDown) && !(flags & AUTOMATIC)) this.sheet.omit('list controls');
    for (fields.skip(12); fields.at + 6 <= length; ) {
      const [part, bytes] = [fields.integer(2), fields.integer(2)];
      if (CHECK_STATES.includes(part)) object.isChecked = fields.data[fields.at] === 1;
      fields.skip(bytes);
    }
    this.readDrawing(fields.data.subarray(length));
  }

  /** The text follows in continuations, and then eight bytes for each change of font. */
  private readText({ fields, length }: BiffRecord): void {
    const object = this.objects.at(-1);
    const [characters, runBytes] = [fields.skip(10).integer(2), fields.integer(2)];
    const text = fields.skip(length - 14).characters(characters);
    const runs = fields.withFonts(
      text,
      Math.floor(Math.min(runBytes, fields.left) / 8),
      this.globals.styles.fonts,
      2,
      4,
    );
    if (object && text) object.text = textToMarkdown(runs, undefined, object.hidden);
    this.readDrawing(fields.data.subarray(fields.at));
  }

  private readNote(fields: Fields): void {
    const [row, column] = [fields.integer(2), fields.integer(2)];
    const last = this.notes.at(-1);
    if (fields.dialect.version === 8) {
      const text = this.noteTexts.get(fields.skip(2).integer(2))?.text ?? '';
      this.notes.push({ row, column, text, author: fields.string() });
    } else if (row === CONTINUED_NOTE && last) last.text += fields.skip(2).characters(fields.left);
    else this.notes.push({ row, column, text: fields.skip(2).characters(fields.left) });
  }
}
