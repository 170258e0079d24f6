import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { png } from '../../../../support/fixtures.js';
import { hasShared, sharedPath } from '../../../../support/optional.js';
import { useReading } from '../../../../support/reading.js';
import { odt, p, span, textStyle, unwrapped } from './fixtures.js';

const { read, refusal } = useReading();
const textOf = async (file: Buffer) => unwrapped((await read(file)).text);
const cell = (text: string, attributes = '') => `<table:table-cell ${attributes}>${p(text)}</table:table-cell>`;
const row = (cells: string, attributes = '') => `<table:table-row ${attributes}>${cells}</table:table-row>`;
const comment = (author: string, text: string, attributes = '') =>
  `<office:annotation ${attributes}><dc:creator>${author}</dc:creator><dc:date>2024-03-15</dc:date>${p(text)}</office:annotation>`;
const parameter = (name: string, value: string) => `<field:param field:name="${name}" field:value="${value}"/>`;

it.each([
  ['5 µg', `5 ${span('Unit', 'm')}g`],
  ['10⁶ H₂O ~~old~~', `10${span('Up', '6')} H${span('Down', '2')}O ${span('Struck', 'old')}`],
  ['a b   c\td\ne', '\n  a\n  b<text:s text:c="3"/>c<text:tab/>d<text:line-break/>e'],
  [
    '[a](https://a.example/) b',
    '<text:a xlink:href="https://a.example/">a</text:a> <text:a xlink:href="#top">b</text:a>',
  ],
  [
    '漢字(かんじ)',
    '<text:ruby><text:ruby-base>漢字</text:ruby-base><text:ruby-text>かんじ</text:ruby-text></text:ruby>',
  ],
  [
    'Pay soon [comment by Ann: When?] [reply by Bob: May].',
    `Pay ${comment('Ann', 'When?', 'office:name="a"')}${comment('Bob', 'May', 'loext:parent-name="a"')}soon<office:annotation-end office:name="a"/>.`,
  ],
  ['Here [comment by Ann: Größe?]', `Here${comment('Ann', 'Größe?', 'office:name="a"')}`],
  [
    'a[^1]\n\n[^1]: b',
    `a<text:note><text:note-citation>1</text:note-citation><text:note-body>${p('b')}</text:note-body></text:note>`,
  ],
  [
    '[x]',
    `<field:fieldmark field:type="vnd.oasis.opendocument.field.FORMCHECKBOX">${parameter('Checkbox_Checked', 'true')}</field:fieldmark>`,
  ],
  [
    'No',
    `<field:fieldmark field:type="vnd.oasis.opendocument.field.FORMDROPDOWN">${parameter('Dropdown_ListEntry', 'Yes')}${parameter('Dropdown_ListEntry', 'No')}${parameter('Dropdown_Selected', '1')}</field:fieldmark>`,
  ],
  ['[not filled in: Name]', '<loext:content-control loext:showing-place-holder="true">Name</loext:content-control>'],
  ['one two\n\nboxed', `one<draw:frame><draw:text-box>${p('boxed')}</draw:text-box></draw:frame> two`],
  ['kept', '<x:new>kept</x:new>'],
])('reads %j', async (expected, content) => {
  const automatic =
    textStyle('Unit', '', 'Greek') +
    textStyle('Up', 'style:text-position="super 58%"') +
    textStyle('Down', 'style:text-position="-33% 58%"') +
    textStyle('Struck', 'style:text-line-through-style="solid"');
  expect(await textOf(odt(p(content), { automatic, styles: textStyle('Greek', 'style:font-name="Symbol"') }))).toBe(
    expected,
  );
});

it('marks tracked changes with their authors', async () => {
  const region = (id: string, kind: string, content = '') =>
    `<text:changed-region text:id="${id}"><text:${kind}><office:change-info><dc:creator>Ann</dc:creator></office:change-info>${content}</text:${kind}></text:changed-region>`;
  const changes = `<text:tracked-changes>${region('a', 'deletion', p('thirty'))}${region('b', 'insertion')}</text:tracked-changes>`;
  const body = p(
    'Pay in <text:change text:change-id="a"/><text:change-start text:change-id="b"/>ninety<text:change-end text:change-id="b"/> days',
  );
  expect(await textOf(odt(changes + body))).toBe('Pay in [deleted by Ann: thirty][inserted by Ann: ninety] days');
});

it('gives the answers of a form', async () => {
  const forms =
    '<office:forms><form:form><form:checkbox form:id="a" form:label="Smoker" form:current-state="checked"/><form:radio form:id="b" form:label="Male"/><form:text form:id="c" form:current-value="Ann"/></form:form></office:forms>';
  const body = p(['a', 'b', 'c'].map((id) => `<draw:control draw:control="${id}"/>`).join(', '));
  expect(await textOf(odt(forms + body))).toBe('[x] Smoker, [ ] Male, Ann');
});

it('numbers headings and lists, and continues a list', async () => {
  const styles =
    '<text:outline-style><text:outline-level-style text:level="1" style:num-format="I" style:num-suffix="."/></text:outline-style><text:list-style style:name="L"><text:list-level-style-number text:level="1" style:num-format="1" style:num-suffix="."/><text:list-level-style-number text:level="2" style:num-format="a" text:display-levels="2" style:num-suffix=")"/></text:list-style>';
  const list = (content: string, attributes = '') =>
    `<text:list ${attributes}><text:list-item>${content}</text:list-item></text:list>`;
  const body = `<text:h text:outline-level="1">Terms</text:h>${list(p('a') + list(p('b')), 'xml:id="x" text:style-name="L"')}${list(p('c'), 'text:style-name="L" text:continue-list="x"')}${list(p('d'), 'text:style-name="L"')}`;
  expect(await textOf(odt(body, { styles }))).toBe('# I. Terms\n\n1. a\n   1.a) b\n2. c\n1. d');
});

it('keeps merged and repeated cells in their places', async () => {
  const covered = '<table:covered-table-cell/>';
  const rows = `<table:table-header-rows>${row(cell('a', 'table:number-rows-spanned="2"') + cell('b', 'table:number-columns-spanned="2"') + covered)}</table:table-header-rows>${row(covered + cell('c', 'table:number-columns-repeated="2"'))}`;
  expect(await textOf(odt(`<table:table>${rows}</table:table>`))).toBe(
    '| a | b |  |\n| --- | --- | --- |\n| [merged with above] | c | c |',
  );
});

it('refuses a repeat count that no document has', async () => {
  const file = odt(`<table:table>${row(cell('a'), 'table:number-rows-repeated="2000000000"')}</table:table>`);
  expect(await refusal(file)).toMatchObject({ code: 'media_too_large' });
});

it('marks and reports hidden text and sections', async () => {
  const body = `${p(`a ${span('Secret', 'b')}`)}<text:section text:display="none">${p('c')}</text:section>`;
  const { text, reasons } = await read(odt(body, { automatic: textStyle('Secret', 'text:display="none"') }));
  expect(unwrapped(text)).toBe('a [hidden: b]\n\n[hidden: c]');
  expect(reasons('hidden')).toEqual(['2 characters of hidden text are included, and marked']);
});

it('keeps pictures, the data of charts, and headers', async () => {
  const frames = `<draw:frame><draw:image xlink:href="Pictures/a.png"/><svg:desc>A map</svg:desc></draw:frame><draw:frame><draw:object xlink:href="./Object 1"/><draw:image xlink:href="./ObjectReplacements/Object 1"/></draw:frame>`;
  const chart = `<office:document-content><office:body><office:chart><chart:chart><chart:title>${p('Sales')}</chart:title><table:table>${row(cell('May') + cell('417'))}</table:table></chart:chart></office:chart></office:body></office:document-content>`;
  const files = { 'Pictures/a.png': await png(), 'Object 1/content.xml': chart };
  const { text, images, reasons } = await read(
    odt(p(frames), { pages: `<style:header>${p('Draft')}</style:header>`, files }),
  );
  expect(text).toMatch(/\[Picture 1: A map\].*Sales.*417.*footers\n\n- Draft/s);
  expect(images).toHaveLength(1);
  expect(reasons('omit')).toEqual([]);
});

it.skipIf(!hasShared)('reads a real file', async () => {
  expect(await textOf(readFileSync(sharedPath('corpus/libreoffice-text.odt')))).toMatch(
    /^Lorem ipsum dolor sit amet, consetetur/,
  );
});
