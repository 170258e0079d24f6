import { WITHOUT_TEXT } from './destinations.js';
import { Fonts } from './fonts.js';
import { type Group, isControl, isGroup, valueIn } from './parse.js';

/** Outlook stores a mail's HTML inside RTF: its tags in `\htmltag` groups, and what only the RTF shows after `\htmlrtf`. */
export function encapsulatedHtml(root: Group): string | undefined {
  if (!valueIn(root, 'fromhtml')) return undefined;
  const fonts = new Fonts(root);
  const read = (group: Group, outer: { font?: number; isRtfOnly?: boolean; isMarkup?: boolean }): string => {
    const state = { ...outer };
    const parts = group.nodes.map((node) => {
      if (isGroup(node)) {
        if (node.name === 'htmltag') return read(node, { isMarkup: true });
        return node.optional || WITHOUT_TEXT.has(node.name) || node.name === 'pntext' ? '' : read(node, state);
      }
      if (isControl(node) && node.word === 'htmlrtf') state.isRtfOnly = node.value !== 0;
      if (isControl(node) && node.word === 'f') state.font = node.value;
      if (state.isRtfOnly) return '';
      const text = isControl(node) && node.word === 'par' ? '\n' : fonts.text(node, state.font);
      return state.isMarkup ? text : text.replaceAll('<', '&lt;');
    });
    return parts.join('');
  };
  return read(root, {});
}
