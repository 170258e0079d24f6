import { isObject } from './json.js';

interface Step {
  field: string;
  /** Set by brackets. Empty for all the items of a list, and otherwise the `type` of those that count. */
  itemType?: string;
}

/** A way into some JSON, such as `container.id`, `output[].id` or `output[mcp_call].id`. A lone item counts as a list. */
export class JsonPath {
  private readonly steps: Step[];

  constructor(readonly text: string) {
    this.steps = text.split('.').map((step) => {
      const [field = '', itemType] = step.split(/[[\]]/);
      return { field, itemType };
    });
  }

  get firstField(): string | undefined {
    return this.steps[0]?.field;
  }

  /** Calls `found` with each value that stands there and is not null. */
  find(node: unknown, found: (value: unknown) => void, from = 0): void {
    const step = this.steps[from];
    if (!step) {
      found(node);
      return;
    }
    const child = typeof node === 'object' ? (node as Record<string, unknown> | null)?.[step.field] : undefined;
    if (child == null) return;
    for (const item of step.itemType !== undefined && Array.isArray(child) ? child : [child]) {
      const counts = step.itemType ? isObject(item) && item.type === step.itemType : item != null;
      if (counts) this.find(item, found, from + 1);
    }
  }
}

/** Each of the paths, under each of the prefixes. */
export function pathsUnder(prefixes: readonly string[], paths: readonly string[]): JsonPath[] {
  return prefixes.flatMap((prefix) => paths.map((path) => new JsonPath(prefix + path)));
}
