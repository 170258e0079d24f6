import { createCipheriv } from 'node:crypto';
import { PDFDocument } from '@cantoo/pdf-lib';
import sharp from 'sharp';

const SENTENCE = 'The quick brown fox jumps over the lazy dog, and asks what it all means. ';

export const noise = (length) =>
  createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(length));

/** `grain` enlarges the noise, which makes it compress more as a photo does. */
export function photo(width, height, { quality = 90, grain = 1 } = {}) {
  const raw = { width: Math.ceil(width / grain), height: Math.ceil(height / grain), channels: 3 };
  return sharp(noise(raw.width * raw.height * 3), { raw })
    .resize(width, height)
    .jpeg({ quality })
    .toBuffer();
}

export async function pdf(pages, picture) {
  const document = await PDFDocument.create();
  for (let number = 1; number <= pages; number++) {
    const page = document.addPage();
    page.drawText(`Page ${number}\n${`${SENTENCE}\n`.repeat(40)}`, { x: 50, y: 780, size: 11, lineHeight: 14 });
    if (picture)
      page.drawImage(await document.embedJpg(new Uint8Array(picture)), { x: 50, y: 20, width: 240, height: 180 });
  }
  return Buffer.from(await document.save());
}

/** Portkey finds a PDF only in `image_url`, so every file goes there. */
export const filePart = (mime, bytes) => ({
  type: 'image_url',
  image_url: { url: `data:${mime};base64,${bytes.toString('base64')}` },
});
export const chatBody = (model, messages, stream = false) =>
  JSON.stringify({ model, max_tokens: 256, stream, messages });

let files;

export async function workloadsFor(model) {
  files ??= photo(1310, 982).then(async (jpeg) => ({ jpeg, document: await pdf(10, jpeg) }));
  const { jpeg, document } = await files;
  const text = (isStream) => ({
    body: chatBody(model, [{ role: 'user', content: SENTENCE.repeat(14) }], isStream),
    leastBytes: 1000,
    isStream,
  });
  const media = (mime, bytes, isNew) => {
    const part = filePart(mime, bytes);
    const body = chatBody(model, [{ role: 'user', content: [part, { type: 'text', text: 'What is this?' }] }]);
    // Within the first picture's compressed data, where any letters will do.
    const varyAt = isNew ? body.indexOf('base64,') + 7 + 400_000 : undefined;
    return { body, varyAt, leastBytes: part.image_url.url.length - 100, isStream: false };
  };
  return {
    '1 KB of text': text(false),
    'A stream of 200 deltas': text(true),
    'A 1 MB JPEG': media('image/jpeg', jpeg),
    'A 10 MB PDF': media('application/pdf', document),
    'A 1 MB JPEG, never seen': media('image/jpeg', jpeg, true),
    'A 10 MB PDF, never seen': media('application/pdf', document, true),
  };
}
