import { COMMENTS, HEADERS } from './side-text.js';
import { raiseRtfNumbers } from './superscripts.js';

const TOKEN = /\{\\(?:(?:header|footer)[lrf]?|\*\\annotation)(?![a-z])|\\bin(\d+) ?|\\[\\{}]|[{}]/g;

/** Copies the headers, footers and comments that anydoc skips to the end, and strikes out tracked deletions. */
export function spellOutRtf(input: Buffer): Buffer {
  const rtf = raiseRtfNumbers(input.toString('latin1')).replace(/\\\\|\\deleted(?![a-z])/g, (word) =>
    word === '\\\\' ? word : '\\strike',
  );
  const sections = new Map([HEADERS, COMMENTS].map((title) => [title, new Set<string>()]));
  const open: RegExpExecArray[] = [];
  const tokens = new RegExp(TOKEN);
  for (let token = tokens.exec(rtf); token; token = tokens.exec(rtf)) {
    tokens.lastIndex += Number(token[1] ?? 0);
    if (token[0].startsWith('{')) open.push(token);
    const group = token[0] === '}' ? open.pop() : undefined;
    if (!group) continue;
    if (open.length === 0)
      return Buffer.from(`${rtf.slice(0, token.index)}${[...sections].map(section).join('')}}`, 'latin1');
    if (group[0] === '{' || open.some(([opening]) => opening !== '{')) continue;
    const content = rtf.slice(group.index + group[0].length, token.index);
    if (hasWords(content)) sections.get(group[0].endsWith('annotation') ? COMMENTS : HEADERS)?.add(content);
  }
  return Buffer.from(rtf, 'latin1');
}

const hasWords = (rtf: string): boolean => /[^\s{}]/.test(rtf.replace(/\\(?!u-?\d)[a-z]+-?\d*/g, ''));

function section([title, groups]: [string, Set<string>]): string {
  const paragraphs = [...groups].map((content) => `{\\pard\\plain ${content}\\par}`);
  return groups.size > 0 ? `\\par{\\pard\\plain ## ${title}\\par}${paragraphs.join('')}` : '';
}
