import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import type { Archive } from '../../convert/archive.js';
import { parseRange } from '../address.js';
import type { Sheet } from '../sheet.js';
import { streamXml } from '../stream-xml.js';
import type { Workbook } from '../workbook.js';
import { readControls, readShape } from './shapes.js';
import { Styles } from './styles.js';
import { storedValue, TableReader } from './table.js';
import { formulaOf, referenceOf } from './text.js';

const CONTAINERS = new Set([
  ...['body', 'spreadsheet', 'table', 'named-expressions', 'database-ranges'],
  ...[
    'table-rows',
    'table-row-group',
    'table-header-rows',
    'table-columns',
    'table-column-group',
    'table-header-columns',
  ],
]);

export function readOds(archive: Archive, workbook: Workbook): void {
  const styles = new Styles();
  for (const list of childrenOf(parseXml(archive.get('styles.xml')))) styles.add(list);
  const sheets: (Sheet | undefined)[] = [];
  let table: TableReader | undefined;
  let changes: XmlElement[] = [];
  streamXml(archive.get('content.xml'), {
    containers: CONTAINERS,
    open(name, attributes) {
      if (name !== 'table') return;
      const sheet = workbook.addSheet(attributes.name ?? '', styles.get(attributes['style-name']).hidden ?? false);
      sheets.push(sheet);
      table = sheet && new TableReader(sheet, { archive, styles });
      if (sheet) styles.addPrintHeaders(sheet, attributes['style-name']);
    },
    element(element) {
      const { name, attributes } = element;
      if (name === 'table-row') table?.readRow(element);
      else if (name === 'table-column') table?.readColumn(element);
      else if (name === 'automatic-styles') styles.add(element);
      else if (name === 'shapes' && table) readShape(element, table.sheet, { archive, styles });
      else if (name === 'forms' && table) readControls(element, table.sheet);
      else if (name === 'tracked-changes') changes = childrenOf(element);
      else if (name === 'content-validations')
        workbook.omissions.add('the rules and prompts for entering data are not included');
      else if (name === 'named-range' || name === 'named-expression') {
        const formula = referenceOf(attributes['cell-range-address'] ?? '') || formulaOf(attributes.expression ?? '');
        workbook.names.push({ name: attributes.name ?? '', formula });
      } else if (name === 'database-range' && childOf(element, 'filter')) {
        const [, sheetName, cells] =
          /^'?([^!]*?)'?!(.*)$/.exec(referenceOf(attributes['target-range-address'] ?? '')) ?? [];
        workbook.sheets.find((sheet) => sheet.name === sheetName)?.filter(parseRange(cells));
      }
    },
  });
  for (const change of changes) {
    const address = change.name === 'cell-content-change' && childOf(change, 'cell-address')?.attributes;
    if (!address) workbook.omissions.add('tracked insertions, deletions and moves of rows and columns are not marked');
    else if (!change.attributes['acceptance-state']) {
      const [before] = descendantsOf(childOf(change, 'previous'), 'change-track-table-cell');
      const [author, text] = [
        textOf(childOf(change, 'change-info', 'creator')),
        before && (textOf(before) || storedValue(before)),
      ];
      sheets[Number(address.table)]?.comment(
        Number(address.row),
        Number(address.column),
        author,
        `was ${text || 'empty'}`,
        'changed',
      );
    }
  }
}
