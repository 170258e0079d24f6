import type { Converted } from '../../../run/piece.js';
import type { UnpackLimits } from '../../member-list.js';
import { hasText } from '../../reader.js';
import { EMLX_LENGTH } from '../detect.js';
import { EMLX, MBOX, MHTML, MSG, TNEF } from '../types.js';
import { MailWriter } from './markdown/writer.js';
import { mboxMessages } from './mime/mbox.js';
import { readMessage } from './mime/read.js';
import { readMsg } from './outlook/msg.js';
import { readMapiMessage } from './outlook/read.js';
import { readTnef } from './outlook/tnef.js';

export interface MailRecipe {
  mime: string;
  limits: UnpackLimits;
}

/** Runs in a converter process. */
export async function unpackMail(input: Buffer, { mime, limits }: MailRecipe): Promise<Converted> {
  const writer = new MailWriter(limits);
  const source = input.subarray(hasText(input, 0, '\xef\xbb\xbf') ? 3 : 0);
  if (mime === MSG) writer.write(await readMapiMessage(readMsg(input)));
  else if (mime === TNEF) {
    const { message, isComplete } = readTnef(input);
    writer.write(await readMapiMessage(message));
    if (!isComplete) writer.omit('the rest of the file, which is damaged');
  } else if (mime === MBOX) {
    const messages = [...mboxMessages(source)];
    for (const [index, bytes] of messages.entries()) {
      writer.write(await readMessage(bytes), messages.length > 1 ? `Message ${index + 1}` : undefined);
    }
  } else if (mime === MHTML) {
    const { withoutResources } = await import('./saved-page.js');
    const { page, skipped } = await withoutResources(await readMessage(source));
    writer.write(page);
    if (skipped) writer.omit(skipped);
  } else writer.write(await readMessage(mime === EMLX ? messageInEmlx(source) : source));
  return writer.finish();
}

/** After the message comes a list of Apple Mail's own flags. */
function messageInEmlx(emlx: Buffer): Buffer {
  const [line = '', length = emlx.length] = EMLX_LENGTH.exec(emlx.toString('latin1', 0, 32)) ?? [];
  const end = line.length + Number(length);
  // The length is wrong once the line ends have been changed.
  return emlx.subarray(line.length, hasText(emlx, end, '<?xml') ? end : undefined);
}
