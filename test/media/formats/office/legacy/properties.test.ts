import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GatewayError } from '../../../../../src/core/errors.js';
import { officeToMarkdown } from '../../../../../src/media/formats/office/to-markdown.js';
import { compoundFile, container } from './bytes.js';
import { doc, docStreams, type Part } from './doc-fixture.js';
import { ppt, pptStreams, type Slide, shape, textBox } from './ppt-fixture.js';

const MIMES = { rtf: 'application/rtf', doc: 'application/msword', ppt: 'application/vnd.ms-powerpoint' };

async function convert(file: Buffer, kind: keyof typeof MIMES) {
  const { pieces } = await officeToMarkdown(file, {
    facts: { kind: 'office', mime: MIMES[kind], bytes: file.length },
    maxTokens: 1e6,
  });
  return pieces.map((piece) => (piece.type === 'text' ? piece.text : '')).join('');
}

/** Words that no mark contains, each with the number of a place to put it in. */
const placed = fc
  .array(fc.tuple(fc.string({ unit: fc.constantFrom(...'aé{}\\Ж日😀'), maxLength: 6 }), fc.nat(99)), {
    minLength: 1,
    maxLength: 12,
  })
  .map((list) => list.map(([word, place], n) => [`q${n}z${word}`, place] as const));
type Placed = readonly (readonly [word: string, place: number])[];
const pick = <T>(choices: T[], place: number) => choices[place % choices.length] as T;

const RTF_PLACES =
  String.raw`# |#\par |{\b\i #}|{\v #}|{\super #}|{\deleted #}|{\revised\strike #}|{\footnote #}|{\header #}|{\*\annotation #}|{\field{\*\fldinst HYPERLINK x}{\fldrslt #}}|{\shp{\*\shpinst{\shptxt #}}}|\intbl #\cell |\intbl #\cell\row\pard |\intbl\itap2 #\nestcell{\*\nesttableprops\nestrow}\itap1 |#\row |{\novel #}|{\*\novel #}|{\listtext 1.}#\par `.split(
    '|',
  );
const rtfOf = (list: Placed) => {
  const escaped = (word: string) => word.replace(/[^a-z\d]/g, (unit) => `\\u${unit.charCodeAt(0)}?`);
  return Buffer.from(
    `{\\rtf1 ${list.map(([word, place]) => pick(RTF_PLACES, place).replace('#', escaped(word))).join('')}}`,
  );
};

function docOf(list: Placed): Parameters<typeof doc> {
  const options = {
    footnotes: [] as string[],
    comments: [] as [number, string][],
    header: '',
    boxes: '',
    authors: ['Ann'],
  };
  const aside = (mark: string, keep: () => unknown): Part[] => (keep() ? [mark] : []);
  const body = list.flatMap(([word, place]) =>
    pick<() => Part[]>(
      [
        ...['', '350801', '3c0801', '482a01', '000801', '010801 370801'].map((run) => (): Part[] => [[word, run]]),
        () => [[`${word}\r`, '', '402600']],
        () => [[`${word}\x07`, '', '162401']],
        () => [[`${word}\x07`, '', '162401 172401']],
        () => [[`${word}\r`, '', '496602000000 4b2401']],
        () => [`\x13HYPERLINK x\x14${word}\x15`],
        () => aside('\x02', () => options.footnotes.push(word)),
        () => aside('\x05', () => options.comments.push([0, word])),
        () => aside(' ', () => Object.assign(options, { header: `${options.header}${word}\r` })),
        () => aside('\x08', () => Object.assign(options, { boxes: `${options.boxes}${word}\r` })),
      ],
      place,
    )(),
  );
  return [[...body, '\r'], options];
}

const slidesOf = (list: Placed): Slide[] =>
  list.map(([word, place]) =>
    pick<Slide>(
      [
        { title: word },
        { notes: word },
        { comment: ['Ann', word] },
        { hidden: true, shapes: [shape(textBox(word, [], 1))] },
        { shapes: [container(0xf003, [shape(), container(0xf003, [shape(textBox(`a\v${word}`))])])] },
        { more: [textBox(word)] },
      ],
      place,
    ),
  );

describe.each([
  ['rtf', rtfOf, (list: Placed) => ({ text: rtfOf(list) })],
  ['doc', (list: Placed) => doc(...docOf(list)), (list: Placed) => docStreams(...docOf(list))],
  ['ppt', (list: Placed) => ppt(slidesOf(list)), (list: Placed) => pptStreams(slidesOf(list))],
] as const)('a generated %s', (kind, fileOf, streamsOf) => {
  it('loses no character, and repeats none', async () => {
    const property = fc.asyncProperty(placed, async (list) => {
      const text = await convert(fileOf(list), kind);
      for (const [word] of list) expect(text.split(word), word).toHaveLength(2);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('is read or clearly refused when it is damaged', async () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 30 });
    const property = fc.asyncProperty(placed, damage, async (list, changes) => {
      const streams: Record<string, Buffer> = streamsOf(list);
      for (const stream of Object.values(streams)) for (const [at, byte] of changes) stream[at % stream.length] = byte;
      const outcome = await convert(streams.text ?? compoundFile(streams), kind).catch((error: unknown) => error);
      if (!(outcome instanceof GatewayError)) expect(outcome).toMatch(/\S/);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});
