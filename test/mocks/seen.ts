import type { Seen } from './types.js';

export function emptySeen(): Seen {
  return {
    model: '',
    system: '',
    text: '',
    media: [],
    tools: [],
    toolCalls: [],
    toolResults: [],
    jsonMode: false,
    cacheMarks: 0,
    signatures: [],
  };
}

export function addText(seen: Seen, text: string, field: 'text' | 'system' = 'text'): void {
  if (text) seen[field] += seen[field] ? `\n${text}` : text;
}

export function count(seen: Seen, kind: Seen['media'][number]['kind']): number {
  return seen.media.filter((media) => media.kind === kind).length;
}

export function totalBytes(seen: Seen, kind: Seen['media'][number]['kind']): number {
  return seen.media.reduce((sum, media) => sum + (media.kind === kind ? (media.bytes?.length ?? 0) : 0), 0);
}

export function forcesTool(seen: Seen): boolean {
  return seen.toolChoice === 'required' || typeof seen.toolChoice === 'object';
}

export function namesUnknownTool({ toolChoice, tools }: Seen): boolean {
  return typeof toolChoice === 'object' && !tools.includes(toolChoice.name);
}

export function hasDuplicates(values: unknown[]): boolean {
  return new Set(values).size < values.length;
}
