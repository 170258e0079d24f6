import { MB } from '../../../../core/units.js';
import type { Converted } from '../../../run/piece.js';
import { MemberList } from '../../member-list.js';
import { eachAttachment } from '../attachments.js';
import { internalsOf, readStream, withPdf } from '../engine.js';
import type { PdfUnpackRecipe } from '../recipes.js';
import { xfaText } from './xfa.js';

const MAX_FORM_BYTES = 32 * MB;

/** Runs in a converter process. What a PDF holds beside its pages: embedded files, and a dynamic form. */
export function unpackPdf(
  input: Buffer,
  { limits, hasPinnedFiles, isDynamicForm }: PdfUnpackRecipe,
): Promise<Converted> {
  return withPdf(input, (document) => {
    const { pdfium } = internalsOf(document);
    const members = new MemberList(limits);
    eachAttachment(document, hasPinnedFiles, (path, handle) => {
      // pdfium unpacks a file to tell its size, so it is not asked once there is no room.
      if (!members.admits(path, 1)) return;
      let isAdmitted = true;
      const bytes = readStream(
        pdfium,
        (at, room, length) => pdfium.FPDFAttachment_GetFile(handle, at, room, length),
        (size) => {
          isAdmitted = members.admits(path, size);
          return isAdmitted;
        },
      );
      if (bytes) members.add({ path, bytes });
      else if (isAdmitted) members.omit(path, 'the PDF names the file and does not hold it');
    });
    if (!isDynamicForm) return members.finish();
    const text = xfaText(document, Math.min(MAX_FORM_BYTES, limits.maxBytes));
    if (text)
      return members.finish(text, [{ action: 'extract-text', reason: 'a dynamic (XFA) form, without its layout' }]);
    const reason = 'The content of a dynamic (XFA) form is not included';
    return members.finish(`[${reason}.]`, [{ action: 'omit', reason: `${reason}; print it to a PDF` }]);
  });
}
