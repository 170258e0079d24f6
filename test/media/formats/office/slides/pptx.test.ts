import { expect, test } from 'vitest';
import { png } from '../../../../support/fixtures.js';
import { useReading } from '../../../../support/reading.js';
import { graphic, links, NAMESPACES, page, paragraph, pptx, run, shape, table } from './decks.js';

const { read, refusal } = useReading();
const textOf = async (...slides: Parameters<typeof pptx>[0]) => (await read(pptx(slides))).text;

test('slides come in the order of the deck, empty ones too, with their notes', async () => {
  const notes = page(
    'notes',
    shape('Smile', { placeholder: 'type="body"' }) + shape('1', { placeholder: 'type="sldNum"' }),
  );
  const first = { shapes: shape('One'), links: { n: ['notesSlide', '../notes.xml'] as [string, string] } };
  const { text, report } = await read(pptx([first, '', shape('Three')], { 'ppt/notes.xml': notes }));
  expect(text).toContain('# Slide 1\n\nOne\n\nSpeaker notes:\n> Smile\n\n# Slide 2\n\n# Slide 3\n\nThree');
  expect(report.steps.map(({ action }) => action)).toEqual(['markdown']);
});

test('pages picks slides, and the model is told which', async () => {
  const deck = pptx(['Alpha', 'Bravo', 'Charlie'].map((text) => shape(text)));
  const { text, reasons } = await read(deck, { pages: '2' });
  expect(text).toContain('[Only slides 2 of 3 are included, as asked.]\n\n# Slide 2\n\nBravo');
  expect(text).not.toMatch(/Alpha|Charlie/);
  expect(reasons('pages')).toHaveLength(1);
  expect((await refusal(deck, { pages: '4' })).message).toContain('the file has 3');
});

test('the title comes first, and a column stays under its heading', async () => {
  const shapes = [
    shape('Costly', { at: [550, 300, 400, 500] }),
    shape('Pros', { at: [50, 200, 400, 90] }),
    shape('Cons', { at: [550, 200, 400, 90] }),
    shape('Quick', { at: [50, 300, 400, 500] }),
    shape('Verdict', { placeholder: 'type="title"' }),
  ];
  expect(await textOf(shapes.join(''))).toContain('## Verdict\n\nPros\n\nQuick\n\nCons\n\nCostly');
});

test('a value stays beside its label', async () => {
  const column = (x: number, ...texts: string[]) =>
    texts.map((text, row) => shape(text, { at: [x, row * 100, 200, 90] }));
  const shapes = [...column(0, 'Ann', 'Bob', 'Cy'), ...column(600, '1', '2', '3')];
  expect(await textOf(shapes.join(''))).toContain('Ann\n\n1\n\nBob\n\n2\n\nCy\n\n3');
});

test('runs keep their meaning', async () => {
  const equation =
    '<m:oMath><m:f><m:num><m:r><m:t>a</m:t></m:r></m:num><m:den><m:r><m:t>b</m:t></m:r></m:den></m:f></m:oMath>';
  const runs = [
    run('5 ') + run('m', '', '<a:latin typeface="Symbol"/>') + run('g, 10') + run('6', 'baseline="30000"'),
    run(' am \uf0b3 ', '', '<a:sym typeface="Symbol"/>') + run('old', 'strike="sngStrike"') + run(' '),
    `${run('site', '', '<a:hlinkClick r:id="l"/>')}<a:br/><x:m>${equation}</x:m>`,
  ];
  const text = await textOf({
    shapes: shape(`<a:p>${runs.join('')}</a:p>`),
    links: { l: ['hyperlink', 'https://example.com/'] },
  });
  expect(text).toMatch(/5 [µμ]g, 10⁶ am ≥ ~~old~~ \[site]\(https:\/\/example.com\/\)\n\$\\frac\{a}\{b}\$/);
});

test('lists are numbered as they are shown, and tables keep their cells', async () => {
  const numbered = '<a:pPr><a:buAutoNum type="alphaLcParenR" startAt="3"/></a:pPr>';
  const list =
    paragraph('Mix', numbered) +
    paragraph('well', '<a:pPr lvl="1"><a:buChar char="•"/></a:pPr>') +
    paragraph('Bake', numbered);
  const cells = [
    ['Debit', 'Credit'],
    ['', '50'],
  ].map((row) => row.map((text) => paragraph(text)));
  expect(await textOf(shape(list) + table(cells))).toContain(
    'c) Mix\n   - well\nd) Bake\n\n| Debit | Credit |\n| --- | --- |\n|  | 50 |',
  );
});

test('what is hidden, or off the slide, is marked and reported', async () => {
  const shapes = shape('Secret', { attributes: 'hidden="1"' }) + shape('Aside', { at: [1200, 0, 100, 100] });
  const { text, reasons } = await read(pptx([shapes, { shapes: shape('Spare'), attributes: 'show="0"' }]));
  expect(text).toContain('[hidden: Secret]\n\n[hidden: Aside]\n\n# Slide 2 (hidden)\n\nSpare');
  expect(reasons('hidden')).toEqual([expect.stringContaining('11 characters'), expect.stringMatching(/slides.*: 2$/)]);
});

test('old and modern comments stay on their slide, with their authors', async () => {
  const deck = pptx(
    [
      { shapes: shape('One'), links: { c: ['comments', '../old.xml'] } },
      { shapes: shape('Two', { attributes: 'id="7"' }) + shape('More'), links: { c: ['comments', '../new.xml'] } },
    ],
    {
      'ppt/old.xml': '<cmLst><cm authorId="0"><text>Too long</text></cm></cmLst>',
      'ppt/new.xml': `<cmLst ${NAMESPACES}><cm authorId="{B}"><deMkLst><spMk id="7"/></deMkLst><replyLst><reply authorId="{C}"><txBody>${paragraph('Yes')}</txBody></reply></replyLst><txBody>${paragraph('Sure?')}</txBody></cm></cmLst>`,
      'ppt/a.xml': '<cmAuthorLst><cmAuthor id="0" name="Ann"/></cmAuthorLst>',
      'ppt/b.xml': '<authorLst><author id="{B}" name="Bob"/><author id="{C}" name="Cy"/></authorLst>',
    },
    { a: ['commentAuthors', 'a.xml'], b: ['authors', 'b.xml'] },
  );
  expect((await read(deck)).text).toContain(
    'One\n\n[comment by Ann: Too long]\n\n# Slide 2\n\nTwo\n\n[comment by Bob: Sure?] [reply by Cy: Yes]\n\nMore',
  );
});

test('a master gives its bullets and the text that it shows, but not its prompts', async () => {
  const slide = (attributes = '') => ({
    shapes: shape('Point', { placeholder: 'idx="1"' }),
    attributes,
    links: { l: ['slideLayout', '../layout.xml'] as [string, string] },
  });
  const bullets = '<p:txStyles><p:bodyStyle><a:lvl1pPr><a:buChar char="•"/></a:lvl1pPr></p:bodyStyle></p:txStyles>';
  const { text } = await read(
    pptx([slide(), slide(), slide('showMasterSp="0"')], {
      'ppt/layout.xml': page('sldLayout', shape('Click to edit', { placeholder: 'idx="1"' })),
      'ppt/_rels/layout.xml.rels': links({ m: ['slideMaster', 'master.xml'] }),
      'ppt/master.xml': page('sldMaster', shape('Confidential'), '', bullets),
    }),
  );
  expect(text).toContain('# Slide 3\n\n- Point\n\n# Footers and layouts\n\n- Confidential (slides 1-2)');
  expect(text).not.toContain('Click');
});

test('a picture comes with its description, and a video is named', async () => {
  const picture =
    '<p:pic><p:nvPicPr><p:cNvPr descr="A cat"/><p:nvPr><a:videoFile r:link="v"/></p:nvPr></p:nvPicPr><p:blipFill><a:blip r:embed="i"/></p:blipFill></p:pic>';
  const { text, images, reasons } = await read(
    pptx([{ shapes: picture, links: { i: ['image', '../cat.png'], v: ['video', '../cat.mp4'] } }], {
      'ppt/cat.png': await png(),
      'ppt/cat.mp4': 'a film',
    }),
  );
  expect(text).toMatch(/\[Picture 1: A cat].*\[Video not included: cat.mp4]/s);
  expect(images).toHaveLength(1);
  expect(reasons('omit')).toEqual(['audio or video recordings are not included: 1']);
});

test('arrows between shapes are kept', async () => {
  const arrow =
    '<p:cxnSp><p:nvCxnSpPr><p:cNvCxnSpPr><a:stCxn id="2"/><a:endCxn id="1"/></p:cNvCxnSpPr></p:nvCxnSpPr><p:spPr><a:ln><a:tailEnd type="triangle"/></a:ln></p:spPr></p:cxnSp>';
  const boxes = shape('Ship', { attributes: 'id="1"' }) + shape('Pack', { attributes: 'id="2"' });
  expect(await textOf(boxes + arrow)).toContain('[Connected: Pack → Ship]');
});

test('elements that are not known keep their text in its place', async () => {
  const text = await textOf(`<x:new>${shape('Wrapped')}</x:new>${graphic('<x:note>Bare</x:note>')}`, shape('Next'));
  expect(text).toContain('Wrapped\n\nBare\n\n# Slide 2');
});

test('a missing slide is reported, and the others arrive', async () => {
  const { text, reasons } = await read(pptx(['', shape('Two')], {}, { s0: ['slide', 'slides/gone.xml'] }));
  expect(text).toContain('# Slide 1\n\n[This slide is damaged or missing.]\n\n# Slide 2\n\nTwo');
  expect(reasons('omit')).toEqual(['damaged parts that hold slides are not included: 1']);
});

test('a deck with nothing to read is refused', async () => {
  expect(await refusal(pptx(['', '']))).toMatchObject({
    code: 'invalid_media',
    message: expect.stringContaining('no text'),
  });
  expect(await refusal(pptx(['<p:sp>']))).toMatchObject({
    code: 'invalid_media',
    message: expect.stringContaining('corrupt'),
  });
});
