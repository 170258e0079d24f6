import CFB from 'cfb';
import { COMMENTS, omittedObjects, type Prepared, section } from './side-text.js';
import { markPpt } from './slide-marks.js';

const RECORD = { text: 0x0fba, embeddedObject: 0x0fcc, extensions: 0x138b, comment: 0x2ee0 };
const CONTAINER = 0xf;
const COMMENT_BODY = 1;
const MAX_DEPTH = 16;

/** Reads the comments of a PowerPoint 97-2003 file and counts its embedded objects, both of which anydoc skips. */
export function preparePpt(input: Buffer): Prepared {
  const comments: string[] = [];
  let objects = 0;
  const visit = (data: Buffer, parent: number, depth: number): void => {
    for (let at = 0; at + 8 <= data.length; ) {
      const [kind, type] = [data.readUInt16LE(at), data.readUInt16LE(at + 2)];
      const body = data.subarray(at + 8, at + 8 + data.readUInt32LE(at + 4));
      at += 8 + body.length;
      if (type === RECORD.embeddedObject) objects++;
      else if (parent === RECORD.comment && type === RECORD.text && kind >> 4 === COMMENT_BODY)
        comments.push(body.toString('utf16le'));
      else if (depth < MAX_DEPTH && ((kind & CONTAINER) === CONTAINER || type === RECORD.extensions))
        visit(body, type, depth + 1);
    }
  };
  visit(Buffer.from(CFB.find(CFB.parse(input), '/PowerPoint Document')?.content ?? []), 0, 0);
  return { file: markPpt(input), blocks: section(COMMENTS, comments), omissions: omittedObjects(objects) };
}
