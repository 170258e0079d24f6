export interface Warning {
  /** The parameter, by its Chat Completions name. */
  param: string;
  action: 'dropped' | 'changed';
  reason: string;
}

/** What was dropped or changed on the way to one model, so that the caller can be told. */
export class Warnings {
  readonly list: Warning[] = [];

  dropped(param: string, reason = 'the model does not take it'): void {
    this.add({ param, action: 'dropped', reason });
  }

  changed(param: string, reason: string): void {
    this.add({ param, action: 'changed', reason });
  }

  private add(warning: Warning): void {
    const isRepeat = (other: Warning): boolean => other.param === warning.param && other.reason === warning.reason;
    if (this.list.length < MAX_WARNINGS && !this.list.some(isRepeat)) this.list.push(warning);
  }
}

const MAX_WARNINGS = 100;
