export interface Warning {
  /** The parameter, by its Chat Completions name. */
  param: string;
  action: 'dropped' | 'changed';
  reason: string;
}

/** What was dropped or changed on the way to one model, so that the caller can be told. */
export class Warnings {
  readonly list: Warning[] = [];
  private seen?: Set<string>;

  dropped(param: string, reason = 'the model does not take it'): void {
    this.add({ param, action: 'dropped', reason });
  }

  changed(param: string, reason: string): void {
    this.add({ param, action: 'changed', reason });
  }

  private add(warning: Warning): void {
    if (this.list.length >= MAX_WARNINGS) return;
    const key = `${warning.param}\n${warning.reason}`;
    this.seen ??= new Set();
    if (!this.seen.has(key)) this.list.push(warning);
    this.seen.add(key);
  }
}

const MAX_WARNINGS = 100;
