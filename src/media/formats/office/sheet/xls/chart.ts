import { chartHeading } from '../../drawing/chart.js';
import { decodeFormula, readParsedFormula } from '../binary/formula.js';
import type { References } from '../binary/operands.js';
import { general } from '../number-format.js';
import type { BiffRecord } from './records.js';

const FIRST_CHART_RECORD = 0x1001;
const RECORD = {
  series: 0x1003,
  text: 0x100d,
  label: 0x1025,
  labelRole: 0x1027,
  source: 0x1051,
  points: 0x1065,
  number: 0x203,
  word: 0x204,
  end: 0x0a,
};
const KINDS: Record<number, string> = {
  4119: 'bar',
  4120: 'line',
  4121: 'pie',
  4122: 'area',
  4123: 'scatter',
  4158: 'radar',
  4159: 'surface',
  4160: 'radar',
};
const SOURCES = ['name', 'values', 'categories', 'sizes'];
const ROLES: Record<number, string> = { 1: 'Title', 2: 'Value axis', 3: 'Category axis', 7: 'Series axis' };

interface Item {
  role: string;
  text: string;
  /** By the index of `SOURCES`, the cells that a series is drawn from, and the copy of their values that it keeps. */
  cells: (string | undefined)[];
  points: string[][];
}

/** A chart's kind, titles and series. */
export class ChartReader {
  private readonly kinds = new Set<string>();
  private readonly items: Item[] = [];
  private readonly series: Item[] = [];
  /** Which of `SOURCES` the points that follow are. */
  private source = 0;

  constructor(private readonly references: References) {}

  /** Whether the record was a chart's. */
  read({ type, fields }: BiffRecord): boolean {
    const [kind, item] = [KINDS[type], this.items.at(-1)];
    if (kind) this.kinds.add(kind);
    else if (type === RECORD.series || type === RECORD.label) {
      const added = {
        role: type === RECORD.series ? 'Series' : 'Label',
        text: '',
        cells: [],
        points: SOURCES.map(() => []),
      };
      this.items.push(added);
      if (type === RECORD.series) this.series.push(added);
    } else if (item && type === RECORD.text) item.text = fields.skip(2).string(1);
    else if (item && type === RECORD.labelRole) item.role = ROLES[fields.integer(2)] ?? item.role;
    else if (item && type === RECORD.source && fields.dialect.version >= 5) {
      item.cells[fields.integer(1)] = decodeFormula(readParsedFormula(fields.skip(5)), this.references);
    } else if (type === RECORD.points) this.source = fields.integer(2);
    else if (this.source > 0 && (type === RECORD.number || type === RECORD.word)) {
      const points = this.series[fields.data.readUInt16LE(2)]?.points[this.source];
      points?.push(type === RECORD.number ? general(fields.skip(6).double()) : fields.skip(6).string());
    } else if (type === RECORD.end) this.source = 0;
    return type >= FIRST_CHART_RECORD;
  }

  toMarkdown(): string {
    const title = this.items.find(({ role }) => role === 'Title');
    const lines = this.items.flatMap((item) => {
      const sources = SOURCES.flatMap((source, index) => {
        const [cells, points] = [item.cells[index], item.points[index]?.join(', ')];
        const place = cells?.includes('!') ? ` in ${cells}` : '';
        return place || points ? [`${source}${place}${points && ` (${points})`}`] : [];
      });
      const details = [item.text, ...sources].filter(Boolean).join(', ');
      return details && item !== title ? [`- ${item.role}: ${details}`] : [];
    });
    return [chartHeading([...this.kinds], title?.text ?? ''), ...lines].join('\n');
  }
}
