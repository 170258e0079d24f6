import type { Block, CellSlot, Document, Inline, List, Style } from '@firecrawl/anydoc';

/** Stands for an embedded picture until it is known whether it is sent. Its groups are the asset's id and its description. */
export const PICTURE_MARK = /\0(\d+):([^\0]*)\0/g;
export const pictureMark = (id: number, alt = ''): string => `\0${id}:${oneLine(alt)}\0`;

const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

export const withoutMarks = (text: string): string => text.replaceAll('\0', '');
const oneLine = (text: string): string => withoutMarks(text).replace(/\s+/g, ' ').trim();
const indent = (text: string, by: number): string => text.replace(/\n(?=.)/g, `\n${' '.repeat(by)}`);

/** The first row is the header. */
export function markdownTable(rows: string[][]): string {
  if (!rows[0]) return '';
  const line = (cells: string[]): string =>
    `| ${cells
      .map((cell) =>
        cell
          .trim()
          .replaceAll('|', '\\|')
          .replace(/[\r\n]+/g, '<br>'),
      )
      .join(' | ')} |`;
  return [rows[0], rows[0].map(() => '---'), ...rows.slice(1)].map(line).join('\n');
}

/** Writes anydoc's document model, since its own Markdown does not tell where the pictures are. */
export class MarkdownWriter {
  private readonly noteNumbers: Map<string, number>;

  constructor(private readonly document: Document) {
    this.noteNumbers = new Map(document.notes.map(({ id }, index) => [id, index + 1]));
  }

  notes(): string[] {
    return this.document.notes.map(({ blocks }, index) => `[^${index + 1}]: ${indent(this.blocks(blocks), 4)}`);
  }

  block(block: Block): string {
    if (block.list) return this.list(block.list);
    if (block.table?.kind === 'data') return markdownTable(this.rows(block.table.grid));
    if (block.table) return this.rows(block.table.grid).flat().filter(Boolean).join('\n\n');
    if (block.kind === 'blockQuote') return this.blocks(block.blocks ?? []).replace(/^/gm, '> ');
    if (block.kind === 'codeBlock') return `~~~~${block.lang ?? ''}\n${withoutMarks(block.text ?? '')}\n~~~~`;
    if (block.kind === 'rule') return '---';
    const text = this.inlines(block.content ?? []).trim();
    return block.kind === 'heading' && text ? `${'#'.repeat(block.level ?? 1)} ${text.replaceAll('\n', ' ')}` : text;
  }

  rows(grid: CellSlot[][]): string[][] {
    const width = grid.reduce((most, { length }) => Math.max(most, length), 0);
    return grid.map((row) => Array.from({ length: width }, (_, at) => this.blocks(row[at]?.cell?.blocks ?? [])));
  }

  private blocks(blocks: Block[], separator = '\n\n'): string {
    return blocks
      .map((block) => this.block(block))
      .filter(Boolean)
      .join(separator);
  }

  private list(list: List): string {
    const lines = list.items.map(({ blocks, checked, markerLabel }, index) => {
      const marker = markerLabel ?? listMarker(list.marker, list.start + index);
      const box = checked === undefined ? '' : `[${checked ? 'x' : ' '}] `;
      return `${marker} ${box}${indent(this.blocks(blocks, '\n'), marker.length + 1)}`;
    });
    return lines.join('\n');
  }

  /** Editors split text into runs at will, so neighbours of one style are joined. */
  private inlines(inlines: Inline[]): string {
    const runs: { mark: string; text: string }[] = [];
    for (const inline of inlines) {
      const [last, mark, text] = [runs.at(-1), emphasis(inline.style), this.inline(inline)];
      if (last?.mark === mark) last.text += text;
      else if (text) runs.push({ mark, text });
    }
    return runs.map(({ mark, text }) => (mark ? emphasised(text, mark) : text)).join('');
  }

  private inline({ kind, text, content, target, source, alt = '', noteId }: Inline): string {
    if (kind === 'lineBreak') return '\n';
    if (kind === 'noteRef') return `[^${this.noteNumbers.get(noteId ?? '') ?? '?'}]`;
    if (kind === 'link') {
      const label = this.inlines(content ?? []);
      return target?.kind === 'external' && target.value !== label
        ? `[${label}](${withoutMarks(target.value)})`
        : label;
    }
    if (kind !== 'image') return withoutMarks(text ?? '');
    if (source?.assetId !== undefined) return pictureMark(source.assetId, alt);
    return `[Picture that is not stored in the file${alt && `: ${oneLine(alt)}`}]`;
  }
}

function emphasis(style: Style | undefined): string {
  return style
    ? `${style.strike ? '~~' : ''}${style.bold ? '**' : ''}${style.italic ? '*' : ''}${style.code ? '`' : ''}`
    : '';
}

function emphasised(text: string, mark: string): string {
  const words = text.trim();
  return words ? text.replace(words, () => `${mark}${words}${[...mark].reverse().join('')}`) : text;
}

function listMarker(kind: string, number: number): string {
  if (kind === 'bullet') return '-';
  if (kind === 'decimal' || number < 1 || number > 3999) return `${number}.`;
  const label = kind.endsWith('Roman')
    ? roman(number)
    : String.fromCharCode(97 + ((number - 1) % 26)).repeat(Math.ceil(number / 26));
  return `${kind.startsWith('upper') ? label.toUpperCase() : label}.`;
}

function roman(number: number): string {
  const numeral = ROMAN.find(([, value]) => value <= number);
  return numeral ? numeral[0] + roman(number - numeral[1]) : '';
}
