import { type Archive, editXml } from './archive.js';

// anydoc has no superscript, so a million written as a power of ten would read 106. Unicode has raised digits.
const [LEVEL, RAISED] = ['0123456789+-', '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻'];
const codeOf = (sign: string): number => RAISED.charCodeAt(LEVEL.indexOf(sign));

/** Each has the markup before the number as its first group, and the number as its second. */
const MARKUP: [part: RegExp, number: RegExp][] = [
  [
    /^word\/[^/]+\.xml$/,
    /(<w:vertAlign w:val="superscript"\s*\/>(?:<[^<>]*\/>)*<\/w:rPr><w:t(?:\s[^<>]*)?>)([\d+-]+)(?=<)/g,
  ],
  [
    /^ppt\/slides\/[^/]+\.xml$/,
    /(<a:rPr\s[^<>]*baseline="[1-9][^<>]*>(?:<(?!a:t>|a:rPr)[^<>]*>)*<a:t>)([\d+-]+)(?=<)/g,
  ],
  [/\.x?html?$/, /(<sup(?:\s[^<>]*)?>)([\d+-]+)(?=<)/g],
];
const RAISED_STYLE = /style:name="([^"<>]+)"[^<>]*><style:text-properties\s[^<>]*text-position="(?:super|[1-9])/g;
const SPAN = /(<text:span text:style-name="([^"<>]+)">)([\d+-]+)(?=<)/g;
const RTF_NUMBER =
  /(\\super(?![a-z])(?:\s*\\(?!nosupersub|plain|sub|u-?\d)[a-z]+-?\d*(?![a-z\d-])){0,30}\s+)([\d+-]+)(?=\}|\\nosupersub)/g;

const asEntities = (number: string): string => number.replace(/./g, (sign) => `&#${codeOf(sign)};`);

export function raiseNumbers(archive: Archive): void {
  for (const name of archive.keys()) {
    const pattern = MARKUP.find(([part]) => part.test(name))?.[1];
    if (pattern)
      editXml(archive, name, (xml) =>
        xml.replace(pattern, (_, before: string, number: string) => before + asEntities(number)),
      );
  }
  editXml(archive, 'content.xml', (xml) => {
    const raised = new Set(Array.from(xml.matchAll(RAISED_STYLE), ([, style]) => style));
    return xml.replace(SPAN, (span, before: string, style: string, number: string) =>
      raised.has(style) ? before + asEntities(number) : span,
    );
  });
}

export function raiseRtfNumbers(rtf: string): string {
  return rtf.replace(
    RTF_NUMBER,
    (_, before: string, number: string) => `${before}{\\uc0${number.replace(/./g, (sign) => `\\u${codeOf(sign)} `)}}`,
  );
}
