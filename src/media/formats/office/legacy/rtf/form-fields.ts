import { type FormField, UNANSWERED } from '../text/fields.js';
import type { Fonts } from './fonts.js';
import { type Group, groupsIn, isGroup, valueIn } from './parse.js';

export function formFieldOf(form: Group, fonts: Fonts): FormField {
  // Most writers put the settings in a group of their own.
  const settings = {
    ...form,
    nodes: form.nodes.flatMap((node) => (isGroup(node) && !node.optional ? node.nodes : node)),
  };
  return {
    type: valueIn(settings, 'fftype') ?? 0,
    result: valueIn(settings, 'ffres') ?? UNANSWERED,
    preset: valueIn(settings, 'ffdefres') ?? 0,
    choices: groupsIn(settings, 'ffl').map((choice) => fonts.plain(choice)),
  };
}
