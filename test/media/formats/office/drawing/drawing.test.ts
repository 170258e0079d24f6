import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sharedPath } from '../../../../support/optional.js';
import { useReading } from '../../../../support/reading.js';
import { graphic, NAMESPACES, odfPart, odp, paragraph, pptx } from '../slides/decks.js';

const { read } = useReading();

async function readPart(reference: string, type: string, xml: string) {
  const slide = { shapes: graphic(reference), links: { g: [type, '../part.xml'] as [string, string] } };
  const { text, report } = await read(pptx([slide], { 'ppt/part.xml': xml }));
  expect(report.steps.map(({ action }) => action)).toEqual(['markdown']);
  return text;
}
const chart = (content: string) =>
  readPart('<c:chart r:id="g"/>', 'chart', `<chartSpace ${NAMESPACES}>${content}</chartSpace>`);
const title = (text: string) => `<title><tx><rich>${paragraph(text)}</rich></tx></title>`;
const points = (values: unknown[]) =>
  values.map((value, index) => (value === null ? '' : `<pt idx="${index}"><v>${value}</v></pt>`)).join('');
const numbers = (values: unknown[], format = 'General') =>
  `<numRef><f>Data!$A$1</f><numCache><formatCode>${format}</formatCode>${points(values)}</numCache></numRef>`;

test('a chart has its titles, dates, percentages and gaps', async () => {
  const series = (name: string, values: string) =>
    `<ser><tx><v>${name}</v></tx><cat>${numbers([45292, 45323], 'mmm\\-yy')}</cat><val>${values}</val></ser>`;
  const text = await chart(
    `<chart>${title('Trade')}<plotArea><barChart><barDir val="col"/>${series('Sales', numbers([null, '8.1999999999999993']))}</barChart><lineChart>${series('Margin', numbers([0.07, 0.5], '0%'))}</lineChart><valAx><axPos val="l"/>${title('Euros')}</valAx></plotArea></chart>`,
  );
  expect(text).toContain(
    '[Chart (column, line): Trade]\nVertical axis: Euros\n\n| Category | Sales (column) | Margin (line) |\n| --- | --- | --- |\n| 2024-01-01 |  | 7% |\n| 2024-02-01 | 8.2 | 50% |',
  );
});

test('a chart that stores no values names its cells', async () => {
  const text = await chart(
    '<chart><plotArea><pieChart><ser><val><numRef><f>Data!$B$2:$B$5</f></numRef></val></ser></pieChart></plotArea></chart>',
  );
  expect(text).toContain('[Chart (pie)]\n\n- Series 1: values in Data!$B$2:$B$5');
});

test('an extended chart has its levels of categories', async () => {
  const text = await chart(
    `<chartData><data id="0"><strDim><lvl><pt idx="0">Oslo</pt></lvl><lvl><pt idx="0">Norway</pt></lvl></strDim><numDim><lvl formatCode="General"><pt idx="0">7</pt></lvl></numDim></data></chartData><chart><plotArea><plotAreaRegion><series layoutId="treemap"><tx><txData><v>Shops</v></txData></tx><dataId val="0"/></series></plotAreaRegion></plotArea></chart>`,
  );
  expect(text).toContain('[Chart (treemap)]\n\n| Category | Shops |\n| --- | --- |\n| Norway / Oslo | 7 |');
});

test('SmartArt keeps its hierarchy and its order, and a cycle ends', async () => {
  const items = ['Clerk', 'Sales', 'Chief', 'Legal', 'Loop'].map(
    (text) => `<pt modelId="${text}"><t>${paragraph(text)}</t></pt>`,
  );
  const connections = ['root Chief', 'Chief Legal', 'Chief Sales', 'Legal Clerk', 'Loop Loop']
    .map((pair, order) => `<cxn srcId="${pair.split(' ')[0]}" destId="${pair.split(' ')[1]}" srcOrd="${order}"/>`)
    .reverse();
  const model = `<dataModel ${NAMESPACES}><ptLst><pt modelId="root"/>${items.join('')}</ptLst><cxnLst>${connections.join('')}</cxnLst></dataModel>`;
  expect(await readPart('<x:relIds r:dm="g"/>', 'diagramData', model)).toContain(
    '[Diagram]\n- Chief\n  - Legal\n    - Clerk\n  - Sales\n- Loop',
  );
});

test('an OpenDocument chart has its data, and a formula its structure', async () => {
  const cell = (text: string) => `<table:table-cell><text:p>${text}</text:p></table:table-cell>`;
  const rows = [cell('') + cell('Tons'), cell('Rye') + cell('12')].map(
    (row) => `<table:table-row>${row}</table:table-row>`,
  );
  const objects = [1, 2].map((n) => `<draw:frame><draw:object xlink:href="./Object ${n}"/></draw:frame>`);
  const { text } = await read(
    odp(`<draw:page>${objects.join('')}</draw:page>`, {
      'Object 1/content.xml': odfPart(
        `<office:body><office:chart><chart:chart chart:class="chart:circle"><chart:title><text:p>Crops</text:p></chart:title><table:table>${rows.join('')}</table:table></chart:chart></office:chart></office:body>`,
      ),
      'Object 2/content.xml': '<math><mfrac><mn>1</mn><msup><mi>x</mi><mn>2</mn></msup></mfrac></math>',
    }),
  );
  expect(text).toContain('[Chart (pie): Crops]\n\n|  | Tons |\n| --- | --- |\n| Rye | 12 |\n\n$\\frac{1}{x^{2}}$');
});

test('an OpenDocument scatter chart says which column is x', async () => {
  const row = (...texts: string[]) =>
    `<table:table-row>${texts.map((text) => `<table:table-cell><text:p>${text}</text:p></table:table-cell>`).join('')}</table:table-row>`;
  const series =
    '<chart:series chart:values-cell-range-address="local-table.$B$2:.$B$3"><chart:domain table:cell-range-address="local-table.$C$2:.$C$3"/></chart:series>';
  const { text } = await read(
    odp('<draw:page><draw:frame><draw:object xlink:href="./Object 1"/></draw:frame></draw:page>', {
      'Object 1/content.xml': odfPart(
        `<office:body><office:chart><chart:chart><chart:plot-area>${series}</chart:plot-area><table:table>${row('', 'Yield', 'Rain')}${row('', '5', '9')}</table:table></chart:chart></office:chart></office:body>`,
      ),
    }),
  );
  expect(text).toContain('|  | Yield: y | Rain: x |');
});

const real = (name: string) => sharedPath(`corpus-more/${name}`);
test.skipIf(!existsSync(real('radar-chart.pptx'))).each([
  ['radar-chart.pptx', '| Category | Sales |\n| --- | --- |\n| 1st Qtr | 8.2 |\n| 2nd Qtr | 3.2 |'],
  ['scatter-and-bubble.pptx', 'size |\n| --- | --- | --- |\n| 0.7 | 2.7 | 10 |\n| 1.8 | 3.2 | 4 |\n| 2.6 | 0.8 | 8 |'],
])('%s keeps each value with its point', async (name, rows) => {
  expect((await read(readFileSync(real(name)))).text).toContain(rows);
});
