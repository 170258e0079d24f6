import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { checkMark, placed, type Sheet } from '../sheet.js';

/** By the id of each control's shape, the id of its relationship. */
export type Controls = Map<string | undefined, string>;

const LABELS: Record<string, string> = {
  Checkbox: 'Check box',
  Radio: 'Option',
  Drop: 'List',
  GBox: 'Group',
  Button: 'Button',
  Label: 'Label',
  List: 'List',
};

/**
 * Form controls, which are kept in a VML drawing beside the boxes of comments. LibreOffice leaves out there which are
 * ticked, so `ticks` has that from the controls' own parts, in order.
 */
export function readControls(vml: Buffer, sheet: Sheet, ticks: boolean[]): void {
  const source = vml.toString('latin1');
  if (!/ObjectType=["'](?!Note|Pict)/.test(source) && !/<v:textbox[^<>]*>\s*<div[^<>]*>\s*[^<\s]/.test(source)) return;
  let root: XmlElement;
  try {
    // Excel writes HTML's line breaks and Internet Explorer's conditions here, which are not XML.
    root = parseXml(Buffer.from(source.replace(/<\/?br\s*\/?>|<!\[(?:end)?if[^<>]*>|&nbsp;/g, ' '), 'latin1'));
  } catch {
    sheet.omit('unreadable sets of form controls');
    return;
  }
  const statesTicks = descendantsOf(root, 'Checked').length > 0;
  let choices = 0;
  for (const shape of descendantsOf(root, 'shape')) {
    const data = childOf(shape, 'ClientData');
    const type = data?.attributes.ObjectType ?? '';
    if (type === 'Note') continue;
    const setting = (name: string): string => textOf(childOf(data, name)).trim();
    const [column = -1, , row = -1] = setting('Anchor').split(',').map(Number.parseFloat);
    let text = textOf(childOf(shape, 'textbox')).replace(/\s+/g, ' ');
    if (type === 'Checkbox' || type === 'Radio')
      text = checkMark(statesTicks ? setting('Checked') === '1' : ticks[choices++] === true, text);
    else if (Number(setting('Sel')) > 0 && setting('FmlaRange')) {
      text = `item ${setting('Sel')} of ${setting('FmlaRange')} is chosen`;
      sheet.needsAddresses = true;
    } else text ||= textOf(childrenOf(data, 'ListItem')[Number(setting('Sel')) - 1]);
    sheet.note(placed(LABELS[type] ?? 'Text box', { row, column }), text);
  }
}
