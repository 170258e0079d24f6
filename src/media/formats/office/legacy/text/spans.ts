export interface Span {
  start: number;
  end: number;
}

/** The first of some ascending spans that ends after a position. */
export function spanFrom<T extends Pick<Span, 'end'>>(spans: T[], position: number): T | undefined {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((spans[middle] as T).end > position) high = middle;
    else low = middle + 1;
  }
  return spans[low];
}
