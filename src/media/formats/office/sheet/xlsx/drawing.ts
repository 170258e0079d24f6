import { runsToMarkdown } from '../../../markup/runs.js';
import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import type { Archive } from '../../convert/archive.js';
import { relationshipsOf } from '../../convert/relationships.js';
import { chartToMarkdown } from '../../drawing/chart.js';
import { diagramToMarkdown } from '../../drawing/diagram.js';
import { isOn, runsOf } from '../../drawing/text.js';
import type { Cell } from '../address.js';
import { placed, type Sheet } from '../sheet.js';
import type { Controls } from './controls.js';

/** The shapes, pictures, charts and diagrams that float over a sheet, or fill a chart sheet. */
export function readDrawing(archive: Archive, part: string, sheet: Sheet, controls: Controls): void {
  const relationships = relationshipsOf(archive, part);
  const target = (element: XmlElement | undefined, attribute: string): string | undefined =>
    relationships.get(element?.attributes[attribute] ?? '')?.target;

  const read = (element: XmlElement, anchor: Cell | undefined, inHiddenGroup: boolean): void => {
    const from = childOf(element, 'from');
    const at = from
      ? { row: Number(textOf(childOf(from, 'row'))), column: Number(textOf(childOf(from, 'col'))) }
      : anchor;
    const properties = childOf(childrenOf(element)[0], 'cNvPr');
    const hidden = inHiddenGroup || isOn(properties?.attributes.hidden);
    const link = target(childOf(properties, 'hlinkClick'), 'r:id');
    const children = childrenOf(element);
    if (element.name === 'AlternateContent') {
      const isSlicer = descendantsOf(element, 'slicer').length + descendantsOf(element, 'timeslicer').length > 0;
      if (isSlicer) sheet.omit('slicers');
      else if (children[0]) read(children[0], at, hidden);
    } else if (element.name === 'sp') {
      // Such a shape only repeats a form control.
      if (controls.has(properties?.attributes.id) || descendantsOf(properties, 'compatExt').length > 0) return;
      const runs = descendantsOf(element, 'p').flatMap((paragraph) => [
        ...runsOf(paragraph, (click) => target(click, 'r:id')),
        { text: '\n' },
      ]);
      const text = runsToMarkdown(
        runs.map((run) => ({ ...run, bold: false, italic: false, hidden, link: run.link ?? link })),
      );
      sheet.note(placed('Text box', at), text.trim() || (properties?.attributes.descr ?? ''));
    } else if (element.name === 'pic') {
      const data = archive.get(target(descendantsOf(element, 'blip')[0], 'r:embed') ?? '');
      sheet.picture(data, at, properties?.attributes.descr);
      if (link) sheet.note(placed('Link on the picture', at), link);
    } else if (element.name === 'chart') sheet.chart(chartToMarkdown(archive, target(element, 'r:id') ?? ''), at);
    else if (element.name === 'relIds') sheet.chart(diagramToMarkdown(archive, target(element, 'r:dm') ?? ''), at);
    else if (element.name === 'contentPart') sheet.omit('ink drawings');
    else for (const child of children) read(child, at, hidden);
  };
  read(parseXml(archive.get(part)), undefined, false);
}
