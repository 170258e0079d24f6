import sharp from 'sharp';
import type { ImageFacts } from '../facts.js';
import { decoding, encodedPicture, type Picture } from './pixels.js';
import type { Source } from './source.js';
import { stretched } from './tones.js';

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
        return openEncoded(input, facts);
    }
  });
}

/** For a file that sharp reads. */
export async function openEncoded(input: Buffer, facts: ImageFacts): Promise<Source> {
  const pictures = await pagesOf(input, facts);
  if (!facts.unusualSamples || facts.hdr || facts.mime === 'image/avif') return { pictures };
  const first = await stretched(input, pictures[0] as Picture, 0);
  if (!first) return { pictures };
  const all = pictures.map(
    (picture, page): Picture => ({
      ...picture,
      open: async (size) => (page === 0 ? first : ((await stretched(input, picture, page)) ?? picture)).open(size),
    }),
  );
  const reason = 'its samples fill little of their range, so its contrast is stretched';
  return {
    pictures: all,
    remarks: [{ text: "[The image's contrast is stretched.]", step: { action: 'convert', reason } }],
  };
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
