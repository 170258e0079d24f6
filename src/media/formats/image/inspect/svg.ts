import sharp from 'sharp';
import { BytesPayload } from '../../../../core/payload.js';
import { corrupt } from '../../reader.js';
import { decodeText } from '../../text/decode.js';
import { type ImageFacts, imageFacts } from '../facts.js';

/** An SVG in the one form that the renderer recognises: UTF-8, with nothing before the markup. */
export async function svgAsUtf8(input: Buffer, encoding: string): Promise<Buffer> {
  const text = await decodeText(new BytesPayload(input), { encoding });
  return Buffer.from(text.trimStart().replace(/^<\?xml\s[^>]*>/, ''));
}

/** Runs in a converter process. The renderer works the size out, from units, the view box or the drawing itself. */
export async function inspectSvg(input: Buffer, { encoding }: { encoding: string }): Promise<ImageFacts> {
  const { width, height } = await sharp(await svgAsUtf8(input, encoding), { limitInputPixels: false })
    .metadata()
    .catch(() => {
      throw corrupt('SVG', 'it is not well-formed XML, or has no size');
    });
  const facts = imageFacts({ size: input.length, format: 'SVG' }, 'image/svg+xml', { width, height, alpha: true });
  return { ...facts, encoding };
}
