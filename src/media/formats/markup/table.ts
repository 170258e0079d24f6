/** The first row is the header. Only it is padded to the widest row, so a ragged table costs no more than its cells. */
export function tableToMarkdown(rows: string[][]): string {
  const width = rows.reduce((most, { length }) => Math.max(most, length), 0);
  if (width === 0) return '';
  const header = Array.from({ length: width }, (_, column) => rows[0]?.[column] ?? '');
  return [header, header.map(() => '---'), ...rows.slice(1)]
    .map((row) => `| ${row.map(cell).join(' | ')} |`)
    .join('\n');
}

const cell = (text: string): string =>
  text
    .trim()
    .replace(/\\?\|/g, '\\|')
    .replace(/[\r\n]+/g, '<br>');
