import { chartHeading } from '../../drawing/chart.js';
import { decodeFormula, readParsedFormula } from '../binary/formula.js';
import type { References } from '../binary/operands.js';
import type { BiffRecord } from './records.js';

const FIRST_CHART_RECORD = 0x1001;
const RECORD = { series: 0x1003, text: 0x100d, label: 0x1025, labelRole: 0x1027, source: 0x1051 };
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

/** A chart's kind and titles, and the cells that each series is drawn from. */
export class ChartReader {
  private readonly kinds = new Set<string>();
  private readonly items: { role: string; text: string; sources: string[] }[] = [];

  constructor(private readonly references: References) {}

  /** Whether the record was a chart's. */
  read({ type, fields }: BiffRecord): boolean {
    const [kind, item] = [KINDS[type], this.items.at(-1)];
    if (kind) this.kinds.add(kind);
    else if (type === RECORD.series || type === RECORD.label) {
      this.items.push({ role: type === RECORD.series ? 'Series' : 'Label', text: '', sources: [] });
    } else if (item && type === RECORD.text) item.text = fields.skip(2).string(1);
    else if (item && type === RECORD.labelRole) item.role = ROLES[fields.integer(2)] ?? item.role;
    else if (item && type === RECORD.source && fields.dialect.version >= 5) {
      const source = SOURCES[fields.integer(1)];
      const cells = decodeFormula(readParsedFormula(fields.skip(5)), this.references);
      if (cells) item.sources.push(`${source} in ${cells}`);
    }
    return type >= FIRST_CHART_RECORD;
  }

  toMarkdown(): string {
    const title = this.items.find(({ role }) => role === 'Title');
    const lines = this.items.flatMap((item) => {
      const details = [item.text, ...item.sources].filter(Boolean).join(', ');
      return details && item !== title ? [`- ${item.role}: ${details}`] : [];
    });
    return [chartHeading([...this.kinds], title?.text ?? ''), ...lines].join('\n');
  }
}
