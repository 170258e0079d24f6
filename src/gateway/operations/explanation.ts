import type { ReplyEvent } from '../../core/events.js';
import { isObject } from '../../core/json.js';
import type { PartReport } from '../../core/media.js';
import { Splice } from '../../core/spliced-json.js';
import { formatBytes } from '../../core/units.js';
import type { Warning } from '../../core/warnings.js';

/** What would be sent for a request, and why. */
export interface Explanation {
  model: string;
  provider: string;
  parts: PartReport[];
  warnings: Warning[];
  estimated_input_tokens: number;
  /** Of the input alone. Null when the price is not known. */
  estimated_cost_usd: number | null;
  request: { url: string; body: unknown };
}

/** A provider's request with each file replaced by its size. */
export function shortenMedia(node: unknown): unknown {
  if (node instanceof Splice) return `${node.prefix}<${formatBytes(node.payload.size)} as base64>`;
  if (Array.isArray(node)) return node.map(shortenMedia);
  if (!isObject(node)) return node;
  return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, shortenMedia(value)]));
}

export function formatCost(usd: number | null): string {
  return usd === null ? 'price unknown' : `$${usd.toLocaleString('en-US', { maximumSignificantDigits: 2 })}`;
}

/** The answer of a `preview/` model. */
export async function* previewEvents(explanation: Explanation): AsyncGenerator<ReplyEvent[]> {
  const { model, parts, warnings, estimated_input_tokens: tokens } = explanation;
  const lines = [
    `This is a preview of a request to ${model}. No model was called.`,
    ...parts.flatMap(({ param, detected, steps, delivery, tokens }) => [
      `- ${param}: ${detected.mime}${detected.bytes ? `, ${formatBytes(detected.bytes)}` : ''}, delivery: ${delivery}, about ${tokens} tokens`,
      ...steps.map(({ action, reason }) => `  - ${action}: ${reason}`),
    ]),
    ...warnings.map(({ param, action, reason }) => `- ${param} ${action}: ${reason}`),
    `Input: about ${tokens} tokens (${formatCost(explanation.estimated_cost_usd)}).`,
  ];
  yield [
    { type: 'start', model: `preview/${model}` },
    { type: 'text', text: lines.join('\n') },
    { type: 'finish', reason: 'stop' },
  ];
}
