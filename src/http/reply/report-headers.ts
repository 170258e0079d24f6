import type { PartReport } from '../../core/media.js';
import type { Trace } from '../../core/trace.js';

/** Well within what proxies allow for one header. */
const MAX_LENGTH = 1024;
const MAX_ITEM_LENGTH = 200;

/** Tells the caller which model answered, and what was done to the request on the way. */
export function reportHeaders({ model, parts, warnings }: Trace): Record<string, string> {
  const headers: Record<string, string> = {};
  if (model) headers['x-modalgate-model'] = model;
  if (parts.length > 0) {
    // When not all fit, the parts that were changed matter most.
    const ordered = parts.toSorted((a, b) => Number(b.steps.length > 0) - Number(a.steps.length > 0));
    headers['x-modalgate-media'] = joinBounded(ordered.map(describePart));
  }
  if (warnings.length > 0) {
    const brief = warnings.map(({ param, action }) => `${param} ${action}`);
    const full = warnings.map(({ reason }, index) => `${brief[index]}: ${reason.replaceAll(';', ',')}`);
    headers['x-modalgate-warnings'] = joinBounded(full.join('; ').length <= MAX_LENGTH ? full : brief);
  }
  return headers;
}

function describePart({ param, detected, steps, delivery, outputs }: PartReport): string {
  if (steps.length === 0) return `${param} ${detected.mime} ${delivery}`;
  const results = [...new Set(outputs.map((output) => output.mime))].join('+');
  return `${param} ${detected.mime} > ${[...new Set(steps.map((step) => step.action))].join(',')} > ${results} ${delivery}`;
}

function joinBounded(items: string[]): string {
  let text = '';
  for (const [index, item] of items.entries()) {
    const ascii = item.slice(0, MAX_ITEM_LENGTH).replace(/[^\x20-\x7e]|;/g, '?');
    if (text.length + ascii.length > MAX_LENGTH - 20) return `${text}; +${items.length - index} more`;
    text += index > 0 ? `; ${ascii}` : ascii;
  }
  return text;
}
