import { posix } from 'node:path';
import { childOf, childrenOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import type { Archive } from '../../convert/archive.js';
import { objectToMarkdown } from '../../drawing/open-document-object.js';
import { isOn } from '../../drawing/text.js';
import type { Cell } from '../address.js';
import { textToMarkdown } from '../cell-styles.js';
import { checkMark, placed, type Sheet } from '../sheet.js';
import type { Styles } from './styles.js';
import { isText, runsIn } from './text.js';

export interface Package {
  archive: Archive;
  styles: Styles;
}

/** A picture, a chart or a shape, or anything that holds some. */
export function readShape(element: XmlElement, sheet: Sheet, source: Package, at?: Cell): void {
  const partOf = ({ attributes }: XmlElement): string => posix.join(attributes.href ?? '', '.');
  const [object, image] = [childOf(element, 'object'), childOf(element, 'image')];
  if (object) sheet.chart(objectToMarkdown(source.archive, partOf(object)), at);
  else if (image) {
    const description = textOf(childOf(element, 'desc') ?? childOf(element, 'title'));
    sheet.picture(source.archive.get(partOf(image)), at, description);
  }
  sheet.note(placed('Text box', at), textToMarkdown(runsIn(element, source.styles)));
  if (element.name === 'a') sheet.note(placed('Link on a shape', at), element.attributes.href ?? '');
  for (const child of childrenOf(element)) if (!isText(child)) readShape(child, sheet, source, at);
}

/** A form, or one of its controls. */
export function readControls(element: XmlElement, sheet: Sheet): void {
  const { name, attributes } = element;
  const label = attributes.label ?? '';
  const isSelected = isOn(attributes['current-selected']);
  if (name === 'checkbox') sheet.note('Check box', checkMark(attributes['current-state'] === 'checked', label));
  else if (name === 'radio' || name === 'option') sheet.note('Option', checkMark(isSelected, label));
  else if (name === 'button') sheet.note('Button', label);
  else if (!name.includes('propert')) sheet.note('Form control', `${label} ${attributes['current-value'] ?? ''}`);
  for (const child of childrenOf(element)) readControls(child, sheet);
}
