import { childrenOf, descendantsOf, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { checkBox, NOT_FILLED_IN } from '../story.js';

/** The controls of a part's forms, by the ids that the text refers to them with. */
export function controlsOf(root: XmlElement | undefined): Map<string | undefined, XmlElement> {
  const within = (form: XmlElement): XmlElement[] =>
    childrenOf(form).flatMap((child) => (child.name === 'form' ? within(child) : [child]));
  return new Map(
    descendantsOf(root, 'forms')
      .flatMap(within)
      .map((control) => [control.attributes.id, control]),
  );
}

/** What a control shows. */
export function answerOf(control: XmlElement): string {
  const { name, attributes } = control;
  const { label = '' } = attributes;
  if (name === 'checkbox') return `${checkBox(attributes['current-state'] === 'checked')} ${label}`.trim();
  if (name === 'radio') return `${checkBox(attributes['current-selected'] === 'true')} ${label}`.trim();
  if (label) return label;
  const selectedBy = (flag: string): string =>
    childrenOf(control, 'option')
      .filter((option) => option.attributes[flag] === 'true')
      .map((option) => option.attributes.label ?? textOf(option))
      .join(', ');
  const value =
    name === 'listbox'
      ? selectedBy('current-selected') || selectedBy('selected')
      : (attributes['current-value'] ?? attributes.value);
  return value || childrenOf(control, 'p').map(textOf).join('\n') || NOT_FILLED_IN;
}

/** The answer in one of Word's legacy check boxes or drop-downs, as LibreOffice keeps them. */
export function fieldmarkAnswer(fieldmark: XmlElement): string {
  const values = (name: string): string[] =>
    childrenOf(fieldmark, 'param').flatMap(({ attributes }) =>
      attributes.name === name ? [attributes.value ?? ''] : [],
    );
  const { type = '' } = fieldmark.attributes;
  if (type.endsWith('FORMCHECKBOX')) return checkBox(values('Checkbox_Checked')[0] === 'true');
  if (!type.endsWith('FORMDROPDOWN')) return '';
  return values('Dropdown_ListEntry')[Number(values('Dropdown_Selected')[0])]?.trim() || NOT_FILLED_IN;
}
