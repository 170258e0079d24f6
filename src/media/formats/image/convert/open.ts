import sharp from 'sharp';
import type { ImageFacts } from '../facts.js';
import { decoding, encodedPicture, type Picture } from './pixels.js';
import type { Source } from './source.js';

export function openImage(input: Buffer, facts: ImageFacts): Promise<Source> {
  return decoding(async () => {
    if (facts.mime === 'image/jpeg' && facts.pages > 1) return (await import('./mpo.js')).openMpo(input);
    switch (facts.mime) {
      case 'image/heic':
        return (await import('./heic.js')).openHeic(input);
      case 'image/bmp':
        return (await import('./bmp.js')).openBmp(input, facts);
      case 'image/svg+xml':
        return (await import('./svg.js')).openSvg(input, facts);
      default:
        return { pictures: await pagesOf(input, facts) };
    }
  });
}

async function pagesOf(input: Buffer, facts: ImageFacts): Promise<Picture[]> {
  const header = facts.pages > 1 ? await sharp(input, { limitInputPixels: false }).metadata() : undefined;
  const primary = header?.pagePrimary ?? 0;
  const first = await encodedPicture(input, { page: primary });
  const pages = [first];
  for (let page = 0; page < (header?.pages ?? 1); page++) {
    if (page !== primary) pages.push(await encodedPicture(input, { page }));
  }
  if (facts.mime !== 'image/tiff') return pages;
  // The facts allow for pixels that are not square, as in a fax; the decoder does not.
  return pages.map((page) => ({
    ...page,
    width: Math.round((page.width * facts.width) / first.width),
    height: Math.round((page.height * facts.height) / first.height),
  }));
}
