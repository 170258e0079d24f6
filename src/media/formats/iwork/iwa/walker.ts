import { blocks, chartText, comment, type Findings, footnote, MOVIES, numberText, tableText } from '../content.js';
import type { Message } from './message.js';
import type { ObjectStore } from './objects.js';
import { gridOf } from './table.js';
import { storageText } from './text.js';

/** The numbers of the kinds of object that the three applications share. */
export const TYPE = {
  stylesheet: 401,
  storage: 2001,
  footnote: 2008,
  stickyNote: 2014,
  image: 3005,
  movie: 3007,
  group: 3008,
  comment: 3056,
  chart: 5021,
  table: 6001,
  metadata: 11006,
};
const MAX_DEPTH = 100;
const CHART_EXTENSION = 10000;

/** Gives each object's text once. An object of a kind that is not known gives that of the objects it refers to. */
export class Walker {
  private readonly seen = new Set<number>();
  private readonly fileNames: Map<number | undefined, string>;
  private depth = 0;

  /** Objects of the types in `boundaries` are not entered from another, as a slide's master is not. */
  constructor(
    private readonly store: ObjectStore,
    private readonly findings: Findings,
    private readonly boundaries: number[],
  ) {
    const files = store.ofType(TYPE.metadata).flatMap(({ id }) => store.get(id).children(4));
    this.fileNames = new Map(files.map((file) => [file.number(1), file.text(4) || file.text(3)]));
  }

  describe(id: number): string {
    const { type, references } = this.store.objects.get(id) ?? {};
    if (!type || !references || type === TYPE.stylesheet || this.boundaries.includes(type) || this.seen.has(id))
      return '';
    if (this.depth >= MAX_DEPTH) {
      this.findings.omit('Parts that are nested too deeply');
      return '';
    }
    this.seen.add(id);
    this.depth++;
    const text = this.textOf(type, this.store.get(id), references);
    this.depth--;
    return text;
  }

  describeAll(ids: number[]): string {
    return blocks(ids.map((id) => this.describe(id)));
  }

  /** What is left of the objects that one refers to, after those whose order is known. */
  describeRest(id: number): string {
    return this.describeAll(this.store.objects.get(id)?.references ?? []);
  }

  private textOf(type: number, object: Message, references: number[]): string {
    const { store, findings } = this;
    const describe = (id: number): string => this.describe(id);
    switch (type) {
      case TYPE.storage:
        return blocks([storageText(object, store, describe), this.describeAll(references)]);
      case TYPE.footnote:
        return footnote(this.describeAll(references));
      case TYPE.stickyNote: {
        // Its shape repeats the text of its comment.
        const stored = describe(object.reference(2));
        const shown = this.describeAll(references);
        return stored || comment(shown, store.get(store.get(object.reference(2)).reference(3)).text(1));
      }
      case TYPE.comment:
        return comment(object.text(1), store.get(object.reference(3)).text(1)) + this.describeAll(references);
      case TYPE.group:
        return this.describeAll(object.references(2).concat(references));
      case TYPE.table: {
        const table = tableText(object.number(22) ? object.text(8) : '', gridOf(object, store, findings, describe));
        return blocks([table, this.describeAll(references)]);
      }
      case TYPE.chart:
        return blocks([this.chart(object.child(CHART_EXTENSION)), this.describeAll(references)]);
      case TYPE.image:
        return blocks([this.picture(object), object.child(1).text(8), this.describeAll(references)]);
      case TYPE.movie:
        findings.omit(MOVIES);
        return this.describeAll(references);
      default:
        return this.describeAll(references);
    }
  }

  /** A template's picture stays with the application, and only its thumbnail is in the file. */
  private picture(image: Message): string {
    const names = [11, 12].map((field) => this.fileNames.get(image.reference(field)));
    return this.findings.picture(names.filter(Boolean).map((name) => `Data/${name}`));
  }

  private chart(chart: Message): string {
    const grid = chart.child(7);
    const values = grid.children(3).map((row) =>
      row.children(1).map((value) => {
        const [double] = value.buffers(1);
        return double ? numberText(double.readDoubleLE(0)) : '';
      }),
    );
    const title = this.store.get(chart.reference(10)).child(CHART_EXTENSION).text(23);
    return chartText(title, grid.buffers(2).map(String), grid.buffers(1).map(String), values);
  }
}
