import { type Archive, editXml, escapeXml } from './archive.js';
import { paragraphs } from './xml.js';

const COMMENT = /<office:annotation(?:\s[^<>]*)?(?<!\/)>(?:(?!<office:annotation[\s>]).)*?<\/office:annotation>/gs;
/** An embedded object, and the picture that stands in for it. */
const OBJECT =
  /<draw:object\s[^<>]*?xlink:href="(?:\.\/)?([^"<>]+?)\/?"[^<>]*?(?:\/>|>(?:<[^<>]*\/>)*<\/draw:object>)(?:<draw:image\s[^<>]*\/>)?/g;
const TABLE_PREVIEW = /<draw:image\s[^<>]*TablePreview[^<>]*\/>/g;

/** Rewrites what anydoc would garble or skip: comments, charts and formulas. */
export function spellOutOpenDocument(archive: Archive): void {
  editXml(archive, 'content.xml', (xml) =>
    xml
      .replace(
        COMMENT,
        (comment) => ` [Comment: ${escapeXml(paragraphs(Buffer.from(comment, 'latin1'), /^annotation$/).join(' '))}]`,
      )
      .replace(TABLE_PREVIEW, '')
      .replace(OBJECT, (object, name: string) => {
        const content = objectContent(archive.get(`${name}/content.xml`));
        return content ? `<draw:text-box>${content}</draw:text-box>` : object;
      }),
  );
}

/** A chart's titles and the table it is drawn from, or a formula's source. */
function objectContent(part: Buffer | undefined): string | undefined {
  const xml = part?.toString('latin1') ?? '';
  const formula = /<(?:math:)?annotation\s[^<>]*>([^<]+)</.exec(xml)?.[1];
  if (formula) return `<text:p>[Formula: ${formula}]</text:p>`;
  const [start, end] = [xml.indexOf('<table:table '), xml.lastIndexOf('</table:table>')];
  if (!xml.includes('<chart:chart') || start < 0 || end < start) return undefined;
  const titles = paragraphs(part, /^(sub)?title$/).map((title) => `: ${escapeXml(title)}`);
  return `<text:p>[The data of a chart${titles.join('')}]</text:p>${xml.slice(start, end)}</table:table>`;
}
