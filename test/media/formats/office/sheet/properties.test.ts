import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GatewayError } from '../../../../../src/core/errors.js';
import { BytesPayload } from '../../../../../src/core/payload.js';
import { readArchive } from '../../../../../src/media/formats/office/convert/archive.js';
import type { OfficeFacts } from '../../../../../src/media/formats/office/facts.js';
import { readWorkbook } from '../../../../../src/media/formats/office/sheet/read.js';
import { officeToMarkdown } from '../../../../../src/media/formats/office/to-markdown.js';
import { inspect } from '../../../../../src/media/inspect/inspect.js';
import {
  brt,
  brtRow,
  brtString,
  bytes,
  label,
  longs,
  note,
  object,
  record,
  wide,
  words,
  xls,
  xlsb,
} from './binary-fixtures.js';
import { EXCEL_2, EXCEL_4, EXCEL_95, odsCell, SAMPLES, xmlCell } from './samples.js';
import { escaped, excelXml, ods, textCell, xlsx } from './xml-fixtures.js';

/** A row of a sheet, with text in each of the places that a format may have. */
type Row = Record<'cell' | 'first' | 'second' | 'comment' | 'box' | 'header', string> & {
  hidden: boolean;
  column: number;
};

const text = fc
  .string({ unit: fc.constantFrom(...'aZ7é中😀‑µ<>"\'*_[]=-'), maxLength: 12 })
  .map((middle) => `x${middle}x`);
const rows = fc.array(
  fc.record({
    cell: text,
    first: text,
    second: text,
    comment: text,
    box: text,
    header: text,
    hidden: fc.boolean(),
    column: fc.nat(20),
  }),
  { minLength: 1, maxLength: 4 },
);
const each = (all: Row[], write: (row: Row, index: number) => string) => all.map(write).join('');
const headerOf = (all: Row[]) => all.map(({ header }) => header).join(' ');
const letter = (column: number) => String.fromCharCode(65 + column);
const drawing = (all: Row[]) =>
  `<wsDr>${each(all, ({ box }) => `<oneCellAnchor><grpSp><sp><txBody><p><r><t>${escaped(box)}</t></r></p></txBody></sp></grpSp></oneCellAnchor>`)}</wsDr>`;

const WRITERS: Record<string, (all: Row[]) => Buffer> = {
  xlsx: (all) =>
    xlsx(
      [
        {
          rows: each(
            all,
            ({ cell, hidden, column }, n) =>
              `<row hidden="${hidden}">${textCell(cell, `r="${letter(column)}${n + 1}"`)}<c t="s"><v>${n}</v></c></row>`,
          ),
          after: `<headerFooter><evenFooter>${escaped(headerOf(all))}</evenFooter></headerFooter>`,
          related: [
            ['drawing', 'drawing.xml', drawing(all)],
            [
              'comments',
              'comments.xml',
              `<comments>${each(all, ({ comment }, n) => `<comment ref="B${n + 1}"><text><t>${escaped(comment)}</t></text></comment>`)}</comments>`,
            ],
          ],
        },
      ],
      {
        related: [
          [
            'sharedStrings',
            'strings.xml',
            `<sst>${each(all, ({ first, second }) => `<si><r><t>${escaped(first)}</t></r><r><rPr><strike/></rPr><t>${escaped(second)}</t></r></si>`)}</sst>`,
          ],
        ],
      },
    ),
  xls: (all) =>
    xls(
      [
        {
          name: 'Data',
          records: [
            record(0x15, words(headerOf(all).length), wide(headerOf(all))),
            ...all.flatMap(({ cell, comment, box, hidden, column }, n) => [
              record(0x208, words(n, 0, 0, 300, 0, 0, hidden ? 0x20 : 0, 0)),
              label(n, column, cell),
              record(0xfd, words(n, column + 1, 0), longs(n)),
              note(n, 1, n, '', comment),
              object(6, 100 + n, box),
            ]),
          ],
        },
      ],
      [
        record(0xfc, longs(0, 0)),
        ...all.flatMap(({ first, second }) => [
          record(0x3c, words((first + second).length), wide(first)),
          record(0x3c, wide(second)),
        ]),
      ],
    ),
  xlsb: (all) =>
    xlsb(
      [
        ...all.flatMap(({ cell, first, second, hidden, column }, n) => [
          brtRow(n, hidden),
          brt(6, longs(column, 0), brtString(cell)),
          brt(62, longs(column + 1, 0), bytes(1), brtString(first + second), longs(1), words(first.length, 0)),
        ]),
        brt(479, words(0), brtString(headerOf(all))),
      ],
      {
        ofSheet: [
          ['drawing', 'drawing.xml', drawing(all)],
          [
            'comments',
            'comments.bin',
            Buffer.concat(
              all.flatMap(({ comment }, n) => [brt(635, longs(0, n, n, 1, 1)), brt(637, bytes(0), brtString(comment))]),
            ),
          ],
        ],
      },
    ),
  ods: (all) =>
    ods(
      `<table:table table:style-name="sheet">${each(all, ({ cell, first, second, comment, box, hidden }) => {
        const floating = `<office:annotation><text:p>${escaped(comment)}</text:p></office:annotation><draw:g><draw:frame><draw:text-box><text:list><text:list-item><text:p>${escaped(box)}</text:p></text:list-item></text:list></draw:text-box></draw:frame></draw:g>`;
        return `<table:table-row table:visibility="${hidden ? 'collapse' : 'visible'}">${odsCell(escaped(cell), '', floating)}<table:covered-table-cell><text:p>${escaped(first)}<text:unheard-of>${escaped(second)}</text:unheard-of></text:p></table:covered-table-cell></table:table-row>`;
      })}</table:table>`,
      {
        styles: '<style:style style:name="sheet" style:master-page-name="page"/>',
        masterPages: `<style:master-page style:name="page"><style:footer-left><style:region-right><text:p>${escaped(headerOf(all))}</text:p></style:region-right></style:footer-left></style:master-page>`,
      },
    ),
  'Excel 2003 XML': (all) =>
    excelXml(
      `<Worksheet><Table>${each(all, ({ cell, first, second, comment, box, hidden, column }) => `<Row ss:Hidden="${Number(hidden)}">${xmlCell('String', escaped(cell), `ss:Index="${column + 1}" ss:HRef="#A1" ss:HRefScreenTip="${escaped(box)}"`)}${xmlCell('String', `${escaped(first)}<S><U>${escaped(second)}</U></S>`, '', `<Comment><Data>${escaped(comment)}</Data></Comment>`)}</Row>`)}</Table><WorksheetOptions><PageSetup><Footer Data="${escaped(headerOf(all))}"/></PageSetup></WorksheetOptions></Worksheet>`,
    ),
};

const factsOf = async (file: Buffer) =>
  (await inspect(new BytesPayload(file), {}, () => Promise.reject(new Error('not encrypted')))) as OfficeFacts;

describe('workbooks', () => {
  // The reader is called by itself, so that nothing which it loses is made good afterwards.
  it.each(Object.entries(WRITERS))('%s loses no character', async (extension, write) => {
    const property = fc.asyncProperty(rows, async (all) => {
      const input = write(all);
      const archive = input[0] === 0x50 ? await readArchive(input) : undefined;
      const { blocks } = await readWorkbook({
        input,
        extension,
        archive,
        recipe: { facts: await factsOf(input), maxTokens: 1e6 },
      });
      for (const { hidden: _, column: __, ...texts } of all) {
        for (const words of Object.values(texts)) expect(blocks.join('\n')).toContain(words);
      }
    });
    await fc.assert(property, { seed: 14, numRuns: 40 });
  });

  it.each(Object.entries({ ...SAMPLES, EXCEL_95, EXCEL_4, EXCEL_2 }))(
    'a damaged %s is converted or clearly refused',
    async (_, original) => {
      const facts = await factsOf(original);
      const changes = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
      const property = fc.asyncProperty(changes, async (changed) => {
        const file = Buffer.from(original);
        for (const [at, byte] of changed) file[at] = byte;
        const outcome = await officeToMarkdown(file, { facts, maxTokens: 10_000 }).catch((error: unknown) => error);
        if (!(outcome instanceof GatewayError))
          expect(outcome).toMatchObject({ pieces: [{ text: expect.stringMatching(/\S/) }] });
      });
      await fc.assert(property, { seed: 14, numRuns: 150 });
    },
  );
});
