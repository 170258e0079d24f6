import { expect, test } from 'vitest';
import { png } from '../../../../support/fixtures.js';
import { useReading } from '../../../../support/reading.js';
import { docx, graphic, NAMESPACES, paragraph, pptx, run, shape, words } from '../slides/decks.js';

const { read } = useReading();

test('text that a reader passes over is added, and the caller is told', async () => {
  // The reader of charts knows no text in a legend.
  const chart = `<chartSpace ${NAMESPACES}><chart><legend><x:caption><a:p>${run('Figures are un')}${run('audited')}</a:p></x:caption></legend></chart></chartSpace>`;
  const deck = pptx(
    [shape('Welcome'), { shapes: graphic('<c:chart r:id="c"/>'), links: { c: ['chart', '../chart.xml'] } }],
    {
      'ppt/chart.xml': chart,
    },
  );
  const { text, reasons } = await read(deck);
  expect(text).toContain('## Other text in the file\n\n- Figures are unaudited');
  expect(reasons('note')).toEqual([expect.stringMatching(/added at its end: 1$/)]);
  expect((await read(deck, { pages: '1' })).text).not.toContain('unaudited');
});

test('a comment that is anchored nowhere still arrives', async () => {
  const comments = `<w:comments ${NAMESPACES}><w:comment w:id="1">${words('Check the total')}</w:comment></w:comments>`;
  const { text } = await read(
    docx(words('Body'), { c: ['comments', 'comments.xml'] }, { 'word/comments.xml': comments }),
  );
  expect(text.split('Check the total')).toHaveLength(2);
});

test('a picture that a reader passes over is added', async () => {
  const outside = `<p:sld ${NAMESPACES}><p:cSld><p:spTree>${shape('Words')}</p:spTree><x:layer><p:pic><p:blipFill><a:blip r:embed="i"/></p:blipFill></p:pic></x:layer></p:cSld></p:sld>`;
  const parts = { 'ppt/slides/slide1.xml': outside, 'ppt/a.png': await png() };
  expect((await read(pptx([{ shapes: '', links: { i: ['image', '../a.png'] } }], parts))).images).toHaveLength(1);
});

test('parts that nothing carries are named to caller and model', async () => {
  const { text, reasons } = await read(
    pptx(
      [
        {
          shapes: shape('Words'),
          links: { a: ['customXml', '../ink/ink1.xml'], b: ['hologram', '../h.dat'], c: ['chart', '../c.xml'] },
        },
      ],
      { 'ppt/ink/ink1.xml': '<ink>1 2</ink>', 'ppt/h.dat': 'data', 'ppt/c.xml': '<chartSpace/>' },
    ),
  );
  expect(reasons('omit')).toEqual([
    '1 of 1 charts are not included',
    expect.stringMatching(/ink parts are not included: .ink1\.xml/),
    expect.stringMatching(/unknown parts are not included: .h\.dat/),
  ]);
  expect(text).toMatch(/\[1 of 1 charts are not included.].*ink1\.xml.*h\.dat/s);
});

test('field codes, fallbacks, positions, symbols and settings are not taken for losses', async () => {
  const field = (type: string) => `<w:r><w:fldChar w:fldCharType="${type}"/></w:r>`;
  const body = [
    `<w:p>${field('begin')}<w:r><w:instrText>DOCPROPERTY Company</w:instrText></w:r>${field('separate')}<w:r><w:t>Acme</w:t></w:r>${field('end')}</w:p>`,
    `<mc:AlternateContent><mc:Choice Requires="w">${words('Modern')}</mc:Choice><mc:Fallback>${words('Ancient')}</mc:Fallback></mc:AlternateContent>`,
    '<w:p><w:r><w:drawing><x:positionH><x:posOffset>914400</x:posOffset></x:positionH></w:drawing></w:r></w:p>',
    '<w:p><w:r><w:rPr><w:rFonts w:ascii="Symbol" w:hAnsi="Symbol"/></w:rPr><w:t>abgd</w:t></w:r></w:p>',
  ];
  const { report } = await read(
    docx(
      body.join(''),
      { t: ['theme', 'theme.xml'], n: ['novelty', 'n.xml'] },
      {
        'word/theme.xml': `<a:theme ${NAMESPACES}>${paragraph('Sample')}</a:theme>`,
        'word/n.xml': '<options on="1"/>',
      },
    ),
  );
  expect(report.steps.map(({ action }) => action)).toEqual(['markdown']);
});
