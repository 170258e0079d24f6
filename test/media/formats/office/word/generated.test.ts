import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { useReading } from '../../../../support/reading.js';
import { cell, control, docx, field, odt, p, paragraph, row, run, span, textBox, textStyle } from './fixtures.js';

const { read, refusal } = useReading();

/** Makes markup, and takes each piece of text and each id from the document that is being written. */
type Make = (draft: Draft) => string;
type Wrap = (content: string, draft: Draft) => string;

interface Grammar {
  texts: ((text: string) => string)[];
  aroundInlines: Wrap[];
  /** Put blocks inside a paragraph. */
  anchors: Wrap[];
  paragraphs: Wrap[];
  aroundBlocks: Wrap[];
  file(body: string, draft: Draft): Buffer;
}

class Draft {
  readonly texts: string[] = [];
  readonly parts: Record<string, string> = {};
  private ids = 0;

  /** Numbered, so that a piece which comes twice cannot stand in for one that is lost. */
  text(characters: string): string {
    const text = `«${this.texts.length}${characters}»`;
    this.texts.push(text);
    return text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  }

  add(part: string, entry: (id: number) => string): number {
    this.parts[part] = (this.parts[part] ?? '') + entry(++this.ids);
    return this.ids;
  }
}

const tag =
  (name: string, attributes = '') =>
  (content: string) =>
    `<${name} ${attributes}>${content}</${name}>`;
const annotation =
  (kind: string): Wrap =>
  (content, draft) =>
    `<w:r><w:${kind}Reference w:id="${draft.add(`${kind}s`, (id) => tag(`w:${kind}`, `w:id="${id}"`)(content))}"/></w:r>`;
const RUN_PROPERTIES = [
  '',
  '<w:b/>',
  '<w:i/>',
  '<w:strike/>',
  '<w:vanish/>',
  '<w:caps/>',
  '<w:vertAlign w:val="subscript"/>',
];

const DOCX: Grammar = {
  texts: [
    ...RUN_PROPERTIES.map((properties) => (text: string) => run(text, properties)),
    (text) => `<w:del><w:r><w:delText>${text}</w:delText></w:r></w:del>`,
    (text) => `<m:oMath><m:rad><m:e><m:r><m:t>${text}</m:t></m:r></m:e></m:rad></m:oMath>`,
    (text) => `<w:r><x:unknown>${text}</x:unknown></w:r>`,
  ],
  aroundInlines: [
    ...['w:ins', 'w:moveFrom', 'w:moveTo', 'w:smartTag', 'w:customXml', 'w:hyperlink', 'w:bdo', 'x:unknown'].map(
      (name) => tag(name),
    ),
    tag('w:fldSimple', 'w:instr="REF a"'),
    (content) => control(content),
    (content) => control(content, '<w:showingPlcHdr/>'),
    (content) => field('HYPERLINK "https://a.example/"', content),
    (content) => `<w:r><w:ruby><w:rt>${content}</w:rt><w:rubyBase/></w:ruby></w:r>`,
  ],
  anchors: [textBox, annotation('comment'), annotation('footnote'), annotation('endnote')],
  paragraphs: [(content) => paragraph(content), (content) => paragraph(content, '<w:outlineLvl w:val="1"/>')],
  aroundBlocks: [
    (content) => control(content),
    tag('w:customXml'),
    tag('x:unknown'),
    (content) => `<w:tbl>${row(cell(content))}</w:tbl>`,
    (content) => `<w:tbl>${control(row(cell('') + control(cell(content, '<w:vMerge/>'))))}</w:tbl>`,
    (content) => `<w:tbl><x:unknown>${row(cell(content, '<w:hMerge/>') + cell(''), '<w:del/>')}</x:unknown></w:tbl>`,
    (content) => `<w:tbl>${content}${row(cell(''))}</w:tbl>`,
    (content, draft) => `<!--${draft.add('header1', () => content)}-->`,
  ],
  file: (body, { parts }) => docx(body, parts),
};

const STYLES = ['fo:font-weight="bold"', 'text:display="none"', 'style:text-position="sub"', 'fo:color="#ffffff"'];
const table = (cells: string) => `<table:table><table:table-row>${cells}</table:table-row></table:table>`;

const ODT: Grammar = {
  texts: [
    (text) => text,
    ...STYLES.map((_, n) => (text: string) => span(`T${n}`, text)),
    (text) => `<text:hidden-text text:string-value="${text}"/>`,
  ],
  aroundInlines: [
    ...['text:span', 'text:meta', 'text:ruby-text', 'text:placeholder', 'loext:content-control', 'x:unknown'].map(
      (name) => tag(name),
    ),
    tag('text:a', 'xlink:href="https://a.example/"'),
  ],
  anchors: [
    tag('office:annotation'),
    tag('draw:custom-shape'),
    (content) => `<draw:frame><draw:text-box>${content}</draw:text-box></draw:frame>`,
    (content) => `<text:note><text:note-body>${content}</text:note-body></text:note>`,
    (content, draft) =>
      `<text:change text:change-id="${draft.add('changes', (id) => `<text:changed-region text:id="${id}"><text:deletion>${content}</text:deletion></text:changed-region>`)}"/>`,
  ],
  paragraphs: [p, tag('text:h')],
  aroundBlocks: [
    ...['text:section', 'text:index-body', 'text:numbered-paragraph', 'x:unknown'].map((name) => tag(name)),
    (content) => `<text:list><text:list-item>${content}</text:list-item></text:list>`,
    (content) => `<text:list><text:list-header>${content}</text:list-header></text:list>`,
    (content) => table(tag('table:table-cell')(content)),
    (content) => table(`<table:table-cell/><x:unknown>${tag('table:covered-table-cell')(content)}</x:unknown>`),
  ],
  file: (body, { parts }) =>
    odt(tag('text:tracked-changes')(parts.changes ?? '') + body, {
      automatic: STYLES.map((style, n) => textStyle(`T${n}`, style)).join(''),
    }),
};

function bodies(grammar: Grammar): fc.Arbitrary<Make> {
  const characters = fc.string({ unit: fc.constantFrom(...'aZ09-*_#[]<>&$\\éßµ王ش😀'), maxLength: 6 });
  const texts = fc.tuple(fc.constantFrom(...grammar.texts), characters).map(
    ([make, text]): Make =>
      (draft) =>
        make(draft.text(text)),
  );
  const wrapped = (wraps: Wrap[], inner: fc.Arbitrary<Make>) =>
    fc.tuple(fc.constantFrom(...wraps), fc.array(inner, { minLength: 1, maxLength: 3 })).map(
      ([wrap, makes]): Make =>
        (draft) =>
          wrap(makes.map((make) => make(draft)).join(''), draft),
    );
  let [inlines, blocks] = [texts, wrapped(grammar.paragraphs, texts)];
  for (let depth = 0; depth < 4; depth++) {
    inlines = fc.oneof(texts, wrapped(grammar.aroundInlines, inlines), wrapped(grammar.anchors, blocks));
    blocks = fc.oneof(wrapped(grammar.paragraphs, inlines), wrapped(grammar.aroundBlocks, blocks));
  }
  return blocks;
}

describe.each([
  ['docx', DOCX],
  ['odt', ODT],
])('a generated %s', (_, grammar) => {
  it('loses no character, and repeats none', { timeout: 60_000 }, async () => {
    const property = fc.asyncProperty(bodies(grammar), async (make) => {
      const draft = new Draft();
      const { text, report } = await read(grammar.file(make(draft), draft));
      // No later check had to add anything.
      expect(report.steps.filter(({ action }) => !['markdown', 'hidden'].includes(action))).toEqual([]);
      expect(text.match(/«[^«»]*»/g)?.sort()).toEqual(draft.texts.sort());
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('is read or clearly refused when it is damaged', { timeout: 60_000 }, async () => {
    const property = fc.asyncProperty(bodies(grammar), fc.noBias(fc.nat()), fc.nat(127), async (make, place, byte) => {
      const draft = new Draft();
      const file = grammar.file(make(draft), draft);
      file[place % file.length] = byte;
      const { status, code } = await refusal(file);
      if (status !== 200) expect(['invalid_media', 'unsupported_media', 'media_too_large']).toContain(code);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
