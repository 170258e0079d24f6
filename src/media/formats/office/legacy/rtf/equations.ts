import { equationToText } from '../../../markup/equations.js';
import type { XmlElement } from '../../../markup/xml-tree.js';
import type { Fonts } from './fonts.js';
import { type Group, groupsIn, isGroup } from './parse.js';

/** RTF spells the elements of an Office equation as groups, each with an `m` before its name. */
export const equationOf = (group: Group, fonts: Fonts): string =>
  equationToText({ name: 'oMath', namespace: '', attributes: {}, children: elementsIn(group, fonts) });

function elementsIn(parent: Group, fonts: Fonts, isSettings = false): XmlElement[] {
  return groupsIn(parent).flatMap((group): XmlElement[] => {
    const element = { name: group.name.slice(1), namespace: '', attributes: {}, children: [] };
    if (group.name === 'mmathPict') return [];
    if (isSettings) return [{ ...element, attributes: { val: fonts.plain(group).trim() } }];
    const hasText = group.nodes.some((node) => !isGroup(node) && fonts.text(node).trim());
    if (!group.name.startsWith('m') && !hasText) return elementsIn(group, fonts);
    if (group.name === 'mr' || !group.name.startsWith('m'))
      return [{ ...element, name: 't', children: [fonts.plain(group)] }];
    const own = hasText ? [{ ...element, name: 't', children: [fonts.plain(group)] }] : undefined;
    return [{ ...element, children: own ?? elementsIn(group, fonts, group.name.endsWith('Pr')) }];
  });
}
