import type { Archive } from './archive.js';
import { texts } from './xml.js';

const PARTS: [title: string, part: RegExp, unit: string][] = [
  ['Page headers and footers', /^word\/(header|footer)\d*\.xml$/, 'p'],
  ['Comments', /^word\/comments\.xml$/, 'p'],
  ['Comments', /^xl\/comments(\/comment)?\d*\.xml$/, 'comment'],
  ['Comments', /^ppt\/comments\/[^/]+\.xml$/, 'cm'],
  ['Text in charts and shapes', /^xl\/(drawings|charts)\/[^/]+\.xml$/, 'p'],
];

/** Text that an OOXML file keeps outside its body, as Markdown blocks. */
export function sideText(archive: Archive): string[] {
  return PARTS.flatMap(([title, part, unit]) => {
    const found = [...archive].flatMap(([name, xml]) => (part.test(name) ? texts(xml, unit) : []));
    const lines = new Set(found.map((text) => text.replace(/\s+/g, ' ').trim()).filter(Boolean));
    return lines.size > 0 ? [`## ${title}`, [...lines].map((line) => `- ${line}`).join('\n')] : [];
  });
}
