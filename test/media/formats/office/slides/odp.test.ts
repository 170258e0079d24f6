import { expect, test } from 'vitest';
import { useReading } from '../../../../support/reading.js';
import { frame, odfPart, odp } from './decks.js';

const { read } = useReading();
const slide = (content: string, attributes = '') => `<draw:page ${attributes}>${content}</draw:page>`;
const at = (x: number, y: number) => `svg:x="${x}cm" svg:y="${y}cm" svg:width="5cm" svg:height="1cm"`;

test('slides are numbered, empty ones too, and pages picks among them', async () => {
  const deck = odp([frame('One'), '', frame('Three')].map((content) => slide(content)).join(''));
  expect((await read(deck)).text).toContain('# Slide 1\n\nOne\n\n# Slide 2\n\n# Slide 3\n\nThree');
  const { text } = await read(deck, { pages: '3' });
  expect(text).toContain('[Only slides 3 of 3 are included, as asked.]\n\n# Slide 3\n\nThree');
  expect(text).not.toContain('One');
});

test('a slide has its title, shapes from the top, comments, notes and the text of its master', async () => {
  const content = [
    frame('Lower', at(1, 9)),
    frame('Aside', at(40, 12)),
    frame('Upper', at(1, 3)),
    frame('Plan', 'presentation:class="title"'),
    '<office:annotation><dc:creator>Ann</dc:creator><dc:date>2020-01-01</dc:date><text:p>Why?</text:p></office:annotation>',
    `<presentation:notes>${frame('Smile')}</presentation:notes>`,
  ];
  const master = odfPart(
    `<style:page-layout style:name="L"><style:page-layout-properties fo:page-width="28cm" fo:page-height="21cm"/></style:page-layout><style:master-page style:name="M" style:page-layout-name="L">${frame('Click', 'presentation:class="title"')}${frame('Draft')}</style:master-page>`,
  );
  const hidden =
    '<style:style style:name="H"><style:drawing-page-properties presentation:visibility="hidden"/></style:style>';
  const { text, reasons } = await read(
    odp(slide(content.join(''), 'draw:master-page-name="M" draw:style-name="H"'), { 'styles.xml': master }, hidden),
  );
  expect(text).toContain(
    '# Slide 1 (hidden)\n\n## Plan\n\nUpper\n\nLower\n\n[hidden: Aside]\n\n[comment by Ann: Why?]\n\nSpeaker notes:\n> Smile\n\n# Footers and layouts\n\n- Draft (slide 1)',
  );
  expect(text).not.toMatch(/Click|Other text/);
  expect(reasons('hidden')).toHaveLength(2);
});
