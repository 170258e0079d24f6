import { childOf, childrenOf, parseXml, textOf } from '../../../markup/xml-tree.js';
import { corrupt } from '../../../reader.js';
import type { Archive } from '../../convert/archive.js';
import { type Relationship, relationshipsOf, targetsOf } from '../../convert/relationships.js';
import { isOn } from '../../drawing/text.js';
import { isPicture } from '../../inspect/zip.js';
import { parseRange, type Range, rangeName } from '../address.js';
import type { CellStyles, CellText } from '../cell-styles.js';
import type { Sheet } from '../sheet.js';
import type { Workbook } from '../workbook.js';
import { type Controls, readControls } from './controls.js';
import { readDrawing } from './drawing.js';

/** A comment of the older kind, which has no replies. */
export interface Note {
  cell: Range | undefined;
  author?: string;
  text: string;
}

/** The address of a link, from the id of its relationship and a place within the target. */
export type LinkOf = (id: string | undefined, location: string | undefined) => string;

/** What reading the cells of a sheet takes. */
export interface SheetContext {
  strings: CellText[];
  styles: CellStyles;
  /** Whether the workbook asks to be calculated when it is opened, so that a 0 only holds a result's place. */
  calculatesOnLoad: boolean;
  linkOf: LinkOf;
}

/** The parts that xlsx and xlsb have in common: all but the cells, styles and notes are XML in both. */
export class WorkbookPackage {
  private readonly relationships: Map<string, Relationship>;
  private readonly people: Map<string | undefined, string | undefined>;

  constructor(
    private readonly archive: Archive,
    main: string,
    private readonly workbook: Workbook,
  ) {
    this.relationships = relationshipsOf(archive, main);
    const people = this.related('person').flatMap((xml) => childrenOf(parseXml(xml)));
    this.people = new Map(people.map(({ attributes }) => [attributes.id, attributes.displayName]));
    workbook.pictures = [...archive].filter(([name]) => isPicture(name)).map(([, data]) => data);
    if (targetsOf(this.relationships, 'revisionHeaders').length > 0) {
      workbook.omissions.add("the shared workbook's history of changes is not included");
    }
  }

  related(type: string, relationships = this.relationships): Buffer[] {
    return targetsOf(relationships, type).flatMap((name) => this.archive.get(name) ?? []);
  }

  relatedToSheet(id: string | undefined, type: string): Buffer[] {
    return this.related(type, relationshipsOf(this.archive, this.partName(id)));
  }

  part(id: string | undefined): Buffer | undefined {
    return this.archive.get(this.partName(id));
  }

  /** Formulas name another workbook by its number, as in `[1]Prices!A1`. */
  addExternalBook(id: string | undefined, number: number): void {
    const [path] = relationshipsOf(this.archive, this.partName(id)).values();
    if (path) this.workbook.names.push({ name: `[${number}]`, formula: `"${path.target}"` });
  }

  readSheet(
    sheet: Sheet,
    id: string | undefined,
    readNotes: (part: Buffer) => Note[],
    readCells: (part: Buffer, linkOf: LinkOf) => Controls,
  ): void {
    const cells = this.part(id);
    // A module of macros is listed as a hidden sheet that has no part.
    if (!cells && sheet.hidden) return;
    if (!cells) throw corrupt('Excel', 'a sheet is missing');
    const relationships = relationshipsOf(this.archive, this.partName(id));
    const controls = readCells(
      cells,
      (link, location) => (relationships.get(link ?? '')?.target ?? '') + (location ? `#${location}` : ''),
    );
    const threaded = this.readThreads(sheet, this.related('threadedComment', relationships));
    for (const { cell, author, text } of this.related('comments', relationships).flatMap(readNotes)) {
      // Each thread is repeated as a note, for older versions of Excel.
      if (cell && !threaded.has(rangeName(cell))) sheet.comment(cell.top, cell.left, author, text);
      else if (!cell) sheet.note('Comment', text);
    }
    for (const name of targetsOf(relationships, 'drawing')) readDrawing(this.archive, name, sheet, controls);
    const ticks = [...controls.values()]
      .map((control) => relationships.get(control))
      .flatMap((part) => (part?.type === 'ctrlProp' ? [parseXml(this.archive.get(part.target)).attributes] : []))
      .filter(({ objectType }) => objectType === 'CheckBox' || objectType === 'Radio')
      .map(({ checked }) => checked === 'Checked');
    for (const vml of this.related('vmlDrawing', relationships)) readControls(vml, sheet, ticks);
    for (const _ of targetsOf(relationships, 'control')) sheet.omit('ActiveX controls');
  }

  /** Gives the cells that have a thread. */
  private readThreads(sheet: Sheet, parts: Buffer[]): Set<string> {
    const cells = new Set<string>();
    for (const comment of parts.flatMap((xml) => childrenOf(parseXml(xml)))) {
      const { ref, personId, parentId, done } = comment.attributes;
      const cell = parseRange(ref);
      if (!cell) continue;
      cells.add(rangeName(cell));
      const kind = parentId ? 'reply' : `${isOn(done) ? 'resolved ' : ''}comment`;
      sheet.comment(cell.top, cell.left, this.people.get(personId), textOf(childOf(comment, 'text')), kind);
    }
    return cells;
  }

  private partName(id: string | undefined): string {
    return this.relationships.get(id ?? '')?.target ?? '';
  }
}
