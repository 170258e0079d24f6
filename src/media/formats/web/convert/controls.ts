import { oneLine } from './fragment.js';
import { attribute, childElements, type Element, has, textOf } from './tree.js';

const BUTTONS = new Set(['submit', 'reset', 'button', 'image']);

/** What a form's `input` shows. One of type `hidden` holds a token for the server, and shows nothing. */
export function inputToText(input: Element): string {
  const type = attribute(input, 'type')?.toLowerCase() ?? 'text';
  if (type === 'checkbox' || type === 'radio') return has(input, 'checked') ? '[x]' : '[ ]';
  if (type === 'hidden') return '';
  const value = oneLine(attribute(input, 'value') ?? attribute(input, 'alt') ?? '');
  if (BUTTONS.has(type)) return value && `[button: ${value}]`;
  return fieldToText(input, value);
}

export function fieldToText(field: Element, value: string): string {
  if (value) return `[field: ${value}]`;
  const prompt = oneLine(attribute(field, 'placeholder') ?? '');
  return prompt ? `[empty field: ${prompt}]` : '[empty field]';
}

/** Every option, with a tick at those that are chosen. */
export function selectToText(select: Element): string {
  const optionsIn = (parent: Element): string[] =>
    childElements(parent).flatMap((child) => {
      const label = oneLine(attribute(child, 'label') ?? '');
      if (child.tagName === 'optgroup') return `${label}: ${optionsIn(child).join(', ')}`;
      const text = oneLine(textOf(child)) || label;
      return text ? `${has(child, 'selected') ? '[x] ' : ''}${text}` : [];
    });
  return `[options: ${optionsIn(select).join('; ')}]`;
}
