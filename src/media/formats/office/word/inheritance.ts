/** Real chains are a few styles long. A damaged file's may be a circle. */
const MAX_ANCESTORS = 32;

/** Later layers win, except where they leave a property unset. */
export function overlay<T extends object>(...layers: Partial<T>[]): Partial<T> {
  const merged: Partial<T> = {};
  for (const layer of layers) for (const key in layer) if (layer[key] !== undefined) merged[key] = layer[key];
  return merged;
}

/** Named styles, each of which may be based on another. */
export class StyleTable<T extends object> {
  private readonly styles = new Map<string, { own: Partial<T>; parent?: string; resolved?: Partial<T> }>();

  define(name: string, own: Partial<T>, parent?: string): void {
    this.styles.set(name, { own, parent });
  }

  /** Its properties with those that it inherits. */
  get(name: string | undefined): Partial<T> {
    const style = this.styles.get(name ?? '');
    if (!style || style.resolved) return style?.resolved ?? {};
    const chain: Partial<T>[] = [];
    for (let next: typeof style | undefined = style; next && chain.length < MAX_ANCESTORS; ) {
      chain.unshift(next.own);
      next = next.parent === undefined ? undefined : this.styles.get(next.parent);
    }
    style.resolved = overlay(...chain);
    return style.resolved;
  }
}
