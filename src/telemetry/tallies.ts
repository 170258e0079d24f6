type LabelValue = string | number;
type Labels = Record<string, LabelValue>;

/** A metric in the JSON form that prom-client reads. */
export interface Snapshot {
  name: string;
  help: string;
  type: 'counter' | 'gauge' | 'histogram';
  aggregator: 'first';
  values: { metricName?: string; labels: Labels; value: number }[];
}

interface Series {
  labels: Labels;
  sum: number;
  /** A histogram's observations in each bucket alone. */
  counts: number[];
}

interface Branch {
  next: Map<LabelValue, Branch>;
  series?: Series;
}

/** prom-client checks and joins the labels on every call. Finding a series in a tree of maps builds no string. */
abstract class Tally {
  protected readonly all: Series[] = [];
  private readonly root: Branch = { next: new Map() };

  constructor(
    protected readonly name: string,
    private readonly help: string,
    private readonly labelNames: string[],
  ) {}

  /** Values beyond the label names are ignored. */
  protected find(values: LabelValue[]): Series {
    let branch = this.root;
    for (let depth = 0; depth < this.labelNames.length; depth++) {
      const value = values[depth] as LabelValue;
      let next = branch.next.get(value);
      if (!next) {
        next = { next: new Map() };
        branch.next.set(value, next);
      }
      branch = next;
    }
    branch.series ??= this.create(values);
    return branch.series;
  }

  protected described(type: Snapshot['type'], values: Snapshot['values']): Snapshot {
    return { name: this.name, help: this.help, type, aggregator: 'first', values };
  }

  private create(values: LabelValue[]): Series {
    const labels = Object.fromEntries(this.labelNames.map((name, at) => [name, values[at] as LabelValue]));
    const series = { labels, sum: 0, counts: [] };
    this.all.push(series);
    return series;
  }
}

export class Counter extends Tally {
  add(labels: LabelValue[], amount = 1): void {
    this.find(labels).sum += amount;
  }

  snapshot(): Snapshot {
    const values = this.all.map(({ labels, sum }) => ({ labels, value: sum }));
    return this.described('counter', values);
  }
}

export class Histogram extends Tally {
  private readonly bounds: number[];

  constructor(name: string, help: string, labelNames: string[], bounds: number[]) {
    super(name, help, labelNames);
    this.bounds = [...bounds, Number.POSITIVE_INFINITY];
  }

  observe(labels: LabelValue[], value: number): void {
    const series = this.find(labels);
    const bucket = this.bounds.findIndex((bound) => value <= bound);
    series.counts[bucket] = (series.counts[bucket] ?? 0) + 1;
    series.sum += value;
  }

  snapshot(): Snapshot {
    const values: Snapshot['values'] = [];
    for (const { labels, sum, counts } of this.all) {
      let count = 0;
      for (const [bucket, bound] of this.bounds.entries()) {
        count += counts[bucket] ?? 0;
        const le = Number.isFinite(bound) ? bound : '+Inf';
        values.push({ metricName: `${this.name}_bucket`, labels: { ...labels, le }, value: count });
      }
      values.push({ metricName: `${this.name}_sum`, labels, value: sum });
      values.push({ metricName: `${this.name}_count`, labels, value: count });
    }
    return this.described('histogram', values);
  }
}
