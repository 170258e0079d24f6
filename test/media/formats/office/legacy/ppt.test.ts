import { describe, expect, it } from 'vitest';
import { picture } from '../../../../support/fixtures.js';
import { useReading } from '../../../../support/reading.js';
import { atom, compoundFile, container, join, longs, shapeOptions, wide, words } from './bytes.js';
import { ppt, pptStreams, shape, textBox } from './ppt-fixture.js';

const { read, refusal } = useReading();
const three = [{ title: 'One', notes: 'Smile' }, {}, { title: 'Three', notes: 'Wave' }];
/** One paragraph style for all of a text, and then its character styles. */
const styles = (...runs: Buffer[]) => atom(0xfa1, join(longs(99), words(0), longs(0), ...runs));

describe('PowerPoint 97 to 2003', () => {
  it('numbers the slides, empty ones too, each with its notes', async () => {
    expect((await read(ppt(three))).text).toContain(
      '# Slide 1\n\n## One\n\nSpeaker notes:\n> Smile\n\n# Slide 2\n\n# Slide 3\n\n## Three\n\nSpeaker notes:\n> Wave',
    );
  });

  it('gives the slides that pages picks, under their own numbers', async () => {
    const { text } = await read(ppt(three), { pages: '3' });
    expect(text).toContain('# Slide 3\n\n## Three');
    expect(text).not.toMatch(/One|Smile/);
    expect((await refusal(ppt(three), { pages: '4' })).message).toContain('slide 4, and the file has 3');
  });

  it('marks and reports hidden slides and shapes', async () => {
    const { text, reasons } = await read(
      ppt([{ shapes: [shape(shapeOptions(0x3bf, 0x20002), textBox('cost'))] }, { title: 'Backup', hidden: true }]),
    );
    expect(text).toContain('[hidden: cost]\n\n# Slide 2 (hidden)\n\n## Backup');
    expect(reasons('hidden')).toHaveLength(2);
  });

  it('puts a comment on its slide, with its author', async () => {
    expect((await read(ppt([{ title: 'One', comment: ['Ann', 'Why?'] }, {}]))).text).toContain(
      'One\n\n[comment by Ann: Why?]\n\n# Slide 2',
    );
  });

  it('reads symbols, raised text and links', async () => {
    const runs = styles(longs(2, 0), longs(1, 0x10000), words(1), longs(4, 0), longs(1, 0x80000), words(30));
    const link = [container(0xff2, [atom(0xff3, longs(0, 1))]), atom(0xfdf, longs(9, 13))];
    expect((await read(ppt([{ shapes: [shape(textBox('5 mg 106 site', [runs, ...link]))] }]))).text).toContain(
      '5 µg 10⁶ [site](https://example.com/)',
    );
  });

  it('reads bullets and numbered lists', async () => {
    const numbering = container(0xf011, [atom(0xfac, join(longs(0x3000000), words(1, 9, 2), longs(0, 0)))]);
    const shapes = [shape(textBox('a\rb', [], 1)), shape(numbering, textBox('c\rd', [], 1))];
    expect((await read(ppt([{ shapes }]))).text).toContain('- a\n- b\n\nb) c\nc) d');
  });

  it('reads shapes from the top down', async () => {
    const at = (top: number, text: string) => shape(atom(0xf010, words(top, 0, 90, top + 9)), textBox(text));
    expect((await read(ppt([{ shapes: [at(50, 'lower'), at(10, 'upper')] }]))).text).toContain('upper\n\nlower');
  });

  it('rebuilds a table from the places of its cells', async () => {
    const cell = (text: string, left: number, top: number) =>
      shape(atom(0xf00f, longs(left, top, left + 9, top + 9)), textBox(text));
    const table = container(0xf003, [
      shape(shapeOptions(0x39f, 1, 0xf122)),
      cell('50', 9, 9),
      cell('Credit', 9, 0),
      cell('Debit', 0, 0),
    ]);
    expect((await read(ppt([{ shapes: [table] }]))).text).toContain('| Debit | Credit |\n| --- | --- |\n|  | 50 |');
  });

  it("keeps a master's own words, but not its prompts, and text in records that it does not know", async () => {
    const master = [shape(textBox('Click to edit', [], 0)), shape(textBox('Confidential'))];
    const { text } = await read(ppt([{ more: [container(0x7777, [atom(0xfa0, wide('Stray'))])] }], { master }));
    expect(text).toContain('# Slide 1\n\nStray\n\n# Footers and layouts\n\n- Confidential (slide 1)\n');
    expect(text).not.toContain('Click');
  });

  it('puts a picture on its slide', async () => {
    const pictures = [await picture({ width: 80, height: 60 }).png().toBuffer()];
    const { text, images } = await read(
      ppt([{ shapes: [shape(shapeOptions(0x104, 1))] }, { title: 'Two' }], { pictures }),
    );
    expect(text).toMatch(/# Slide 1\s+\[Picture 1\].*# Slide 2/s);
    expect(images).toHaveLength(1);
  });

  it('finds the slides when the pointer to the last save is wrong', async () => {
    const file = compoundFile({ ...pptStreams(three), 'Current User': atom(0xff6, longs(20, 0, 5, 0)) });
    expect((await read(file)).text).toContain('# Slide 3\n\n## Three');
  });

  it('refuses PowerPoint 95 for what it is', async () => {
    const file = compoundFile({
      'PowerPoint Document': Buffer.alloc(64),
      'PersistentStorage Directory': Buffer.alloc(8),
    });
    expect(await refusal(file)).toMatchObject({
      code: 'unsupported_media',
      message: expect.stringContaining('PowerPoint 95'),
    });
  });
});
