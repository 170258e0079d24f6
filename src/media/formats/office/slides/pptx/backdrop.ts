import { childOf, childrenOf, descendantsOf, parseXml, type XmlElement } from '../../../markup/xml-tree.js';
import type { Archive } from '../../convert/archive.js';
import { targetsOf } from '../../convert/relationships.js';
import type { FillTest } from '../../drawing/text.js';
import { isColoured } from '../../word/legibility.js';
import type { Template } from './template.js';

const PAINTED = /^(pic|graphicFrame|contentPart|overrideClrMapping|highlight|(blip|grad|patt)Fill)$/;
const TEXT_SETTINGS = /^(rPr|defRPr|endParaRPr|ln|extLst)$/;

/** Tells whether a fill is plain white, which it may be by way of the master's theme. */
export function whiteTestOf(archive: Archive, master: Template): FillTest {
  const theme = parseXml(archive.get(targetsOf(master.relationships, 'theme')[0] ?? ''));
  const scheme = childOf(theme, 'themeElements', 'clrScheme');
  const names = childOf(master.root, 'clrMap')?.attributes ?? {};
  return (fill) => {
    const [stated] = childrenOf(fill);
    if (!stated || childrenOf(stated).length > 0) return false;
    const { val = '' } = stated.attributes;
    const colour = stated.name === 'schemeClr' ? childrenOf(childOf(scheme, names[val] ?? val))[0] : stated;
    const value = colour?.attributes.lastClr ?? colour?.attributes.val;
    return value !== undefined && (value === 'white' || !isColoured(value));
  };
}

/** Whether a slide, a layout or a master has anything, anywhere, that might set off white text. */
export function hasBackdrop(element: XmlElement, isWhite: FillTest): boolean {
  const { name, attributes } = element;
  if (PAINTED.test(name)) return true;
  if (TEXT_SETTINGS.test(name)) return name === 'rPr' && descendantsOf(element, 'highlight').length > 0;
  if (name === 'solidFill') return !isWhite(element);
  if (name === 'fillRef') return attributes.idx !== '0';
  // The first of a theme's backgrounds is the plain one.
  if (name === 'bgRef') return attributes.idx !== '1001' || !isWhite(element);
  return childrenOf(element).some((child) => hasBackdrop(child, isWhite));
}
