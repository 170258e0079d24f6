import { isObject, type JsonObject } from '../../core/json.js';
import { CitedText, MAX_CITATIONS } from '../cited-text.js';
import type { Emit } from '../provider.js';

export interface WireCitation {
  start?: number;
  end?: number;
  text?: string;
  /** Citations of the thinking or the tool plan have another type. */
  type?: string;
  sources?: { id?: string; document?: unknown; tool_output?: unknown }[];
}

/** A source is a whole document or tool result, and comes again with every passage that it supports. */
const MAX_QUOTE_CHARS = 1000;

/** Gathers a reply's citations, which can be placed only once the text that they support has come. */
export class Citations {
  private readonly text = new CitedText('code-point');
  private readonly cited: { passage: WireCitation; url?: string; title?: string; quote?: string }[] = [];

  addText(text: string): void {
    this.text.add(text);
  }

  add({ start, end, text, type = 'TEXT_CONTENT', sources = [] }: WireCitation): void {
    if (type !== 'TEXT_CONTENT') return;
    for (const source of sources.slice(0, MAX_CITATIONS - this.cited.length)) {
      const fields = source.document ?? source.tool_output;
      const field = (...names: string[]): string | undefined => firstString(isObject(fields) ? fields : {}, names);
      this.cited.push({
        passage: { start, end, text },
        url: field('url'),
        title: field('title') ?? source.id,
        quote: field('text', 'snippet', 'content')
          ?.slice(0, MAX_QUOTE_CHARS)
          .replace(/[\ud800-\udbff]$/, ''),
      });
    }
  }

  emitAll(emit: Emit): void {
    for (const { passage, ...source } of this.cited) {
      const span = this.text.spanOf({ start: passage.start ?? 0, end: passage.end ?? 0, text: passage.text });
      emit({ type: 'citation', citation: { ...source, span } });
    }
  }
}

function firstString(fields: JsonObject, names: string[]): string | undefined {
  return names.map((name) => fields[name]).find((value) => typeof value === 'string');
}
