import { createHash } from 'node:crypto';
import { extensionOf } from '../core/mime.js';
import type { Payload } from '../core/payload.js';

export interface FormFile {
  payload: Payload;
  /** One of our canonical types, never a caller's text. */
  mime: string;
  sha256: string;
}

/** A multipart form of text fields and then one `file`. It can be sent any number of times. */
export class FormBody {
  readonly contentType: string;
  readonly byteLength: number;
  readonly pieces: readonly [head: string, file: Payload, tail: string];
  /** It is never all text. */
  readonly text = undefined;

  /** `filename` must be safe between quotes. */
  constructor(
    fields: Record<string, string | number | undefined>,
    { payload, mime, sha256 }: FormFile,
    filename = `file.${extensionOf(mime)}`,
  ) {
    // A hash of all the content is the same every time, and is not something that the content can hold.
    const boundary = createHash('sha256')
      .update(JSON.stringify([fields, sha256]))
      .digest('hex');
    const opening = (name: string): string => `--${boundary}\r\nContent-Disposition: form-data; name="${name}"`;
    const texts = Object.entries(fields).map(([name, value]) =>
      value === undefined ? '' : `${opening(name)}\r\n\r\n${value}\r\n`,
    );
    // Providers go by the extension, and refuse one that does not match the bytes.
    const head = `${texts.join('')}${opening('file')}; filename="${filename}"\r\nContent-Type: ${mime}\r\n\r\n`;
    const tail = `\r\n--${boundary}--\r\n`;
    this.contentType = `multipart/form-data; boundary=${boundary}`;
    this.pieces = [head, payload, tail];
    this.byteLength = Buffer.byteLength(head) + payload.size + tail.length;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for (const piece of this.pieces) {
      if (typeof piece === 'string') yield Buffer.from(piece);
      else yield* piece.chunks();
    }
  }
}
