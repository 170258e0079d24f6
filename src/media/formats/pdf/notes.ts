import { quoteName } from '../../../core/wrapper-text.js';
import type { Task } from '../part-plan.js';
import type { PdfFacts } from './facts.js';

/** What caller and model must be told of a PDF, whatever becomes of its pages. */
export function notesOn({ attachments, isDynamicForm, hasScripts }: PdfFacts, isUnpacked: boolean): Task[] {
  const notes: Task[] = [];
  const omit = (note: string): void => {
    const reason = `${note}; send x-modalgate-convert: auto to include it`;
    notes.push({ do: 'note', step: { action: 'omit', reason }, text: `[${note}.]` });
  };
  if (hasScripts)
    notes.push({ do: 'note', step: { action: 'macros', reason: 'the PDF holds JavaScript, which is not run' } });
  if (attachments && !isUnpacked) {
    const { count, names } = attachments;
    const rest = count > names.length ? ` and ${count - names.length} more` : '';
    omit(`What is embedded in the PDF is not included: ${names.map(quoteName).join(', ')}${rest}`);
  }
  if (isDynamicForm && !isUnpacked) omit('The content of a dynamic (XFA) form is not included');
  return notes;
}
