import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useReading } from '../../../../support/reading.js';
import { frame, odp, pptx, run, shape, table } from './decks.js';

const { read, refusal } = useReading();
type Wrap = (inner: string) => string;

interface Grammar {
  runs: Wrap[];
  paragraph: Wrap;
  shapes: Wrap[];
  groups: Wrap[];
  deck(slides: string[]): Buffer;
}

const PPTX: Grammar = {
  runs: [
    ...['', 'b="1"', 'i="1"', 'strike="sngStrike"', 'baseline="-25000"'].map(
      (look): Wrap =>
        (text) =>
          run(text, look),
    ),
    (text) => `<a:fld type="datetime"><a:t>${text}</a:t></a:fld>`,
    (text) => `<a:br/><x:new>${run(text)}</x:new>`,
    (text) => `<m:oMath><m:r><m:t>${text}</m:t></m:r></m:oMath>`,
  ],
  paragraph: (runs) => `<a:p>${runs}</a:p>`,
  shapes: [
    ...['title', 'body', 'ftr', 'dt'].map(
      (type): Wrap =>
        (text) =>
          shape(text, { placeholder: `type="${type}"` }),
    ),
    (text) => shape(text, { at: [text.length, 900 - text.length, 50, 50] }),
    (text) => shape(text, { attributes: 'hidden="1"' }),
    (text) =>
      table([
        [text, ''],
        ['', ''],
      ]),
  ],
  groups: [
    (shapes) => `<p:grpSp>${shapes}</p:grpSp>`,
    (shapes) => `<x:new>${shapes}</x:new>`,
    (shapes) => `<mc:AlternateContent><mc:Choice>${shapes}</mc:Choice><mc:Fallback/></mc:AlternateContent>`,
  ],
  deck: pptx,
};

const ODP: Grammar = {
  runs: [
    (text) => text,
    (text) => `<text:span>${text}</text:span><text:tab/>`,
    (text) => `<text:a xlink:href="https://example.com/">${text}</text:a>`,
    (text) => `<text:new>${text}</text:new>`,
  ],
  paragraph: (runs) => `<text:p>${runs}</text:p>`,
  shapes: [
    (text) => frame(text),
    (text) => frame(text, 'presentation:class="title"'),
    (text) => frame(`<text:list><text:list-item>${text}</text:list-item></text:list>`),
    (text) => `<draw:custom-shape>${text}</draw:custom-shape>`,
    (text) => `<office:annotation>${text}</office:annotation>`,
    (text) => `<presentation:notes>${frame(text)}</presentation:notes>`,
    (text) =>
      `<draw:frame><table:table><table:table-row><table:table-cell>${text}</table:table-cell><table:table-cell/></table:table-row></table:table></draw:frame>`,
  ],
  groups: [(shapes) => `<draw:g>${shapes}</draw:g>`, (shapes) => `<draw:a>${shapes}</draw:a>`],
  deck: (slides) => odp(slides.map((shapes) => `<draw:page>${shapes}</draw:page>`).join('')),
};

/** Each `@` becomes a word of its own. */
function slidesOf({ runs, paragraph, shapes, groups }: Grammar) {
  const some = <T>(each: fc.Arbitrary<T>) => fc.array(each, { minLength: 1, maxLength: 4 });
  const text = some(fc.constantFrom(...runs)).map((wraps) => paragraph(wraps.map((wrap) => wrap('@')).join('')));
  const placed = fc
    .tuple(text, fc.constantFrom(...shapes), fc.array(fc.constantFrom(...groups), { maxLength: 2 }))
    .map(([inner, wrap, around]) => around.reduce((xml, group) => group(xml), wrap(inner)));
  return some(some(placed).map((all) => all.join('')));
}

test.each([
  ['pptx', PPTX],
  ['odp', ODP],
])('a generated %s loses no character, without the help of the inventory', async (_, grammar) => {
  const property = fc.asyncProperty(slidesOf(grammar), async (slides) => {
    const words: string[] = [];
    const word = () => words[words.push(`é\u2011${words.length}語`) - 1] as string;
    const { text } = await read(grammar.deck(slides.map((xml) => xml.replaceAll('@', word))));
    const placed = text.split('Other text in the file')[0];
    expect(words.filter((each) => !placed.includes(each))).toEqual([]);
  });
  await fc.assert(property, { seed: 14, numRuns: 25 });
});

test.each([
  ['pptx', PPTX],
  ['odp', ODP],
])('a damaged %s is read or refused clearly', async (_, grammar) => {
  const property = fc.asyncProperty(slidesOf(grammar), fc.nat(), fc.nat(255), async (slides, at, byte) => {
    const deck = grammar.deck(slides);
    deck[at % deck.length] = byte;
    expect([200, 400]).toContain((await refusal(deck)).status);
  });
  await fc.assert(property, { seed: 14, numRuns: 25 });
});
