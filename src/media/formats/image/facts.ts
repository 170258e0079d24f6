import type { Facts } from '../facts.js';
import { corrupt, type Reader } from '../reader.js';

export interface ImageFacts extends Facts {
  kind: 'image';
  /** The size as it is meant to be seen, after any turn. For an SVG, the size that it asks for. */
  width: number;
  height: number;
  /** The EXIF orientation, 1 to 8. It is 1 for HEIC and AVIF, whose decoders apply the container's own turn. */
  orientation: number;
  /** The pages of a TIFF, or the top-level pictures of a HEIC. 1 for anything else. */
  pages: number;
  animated: boolean;
  /** Whether it has an alpha channel or a transparent colour. */
  alpha: boolean;
  /** Whether the samples are other than 8-bit (or fewer) grey, palette or RGB: CMYK, or 12 or 16 bits. */
  unusualSamples: boolean;
  /** Whether it carries EXIF, XMP, IPTC, comments or text, or further pictures that may. A colour profile is none. */
  metadata: boolean;
  /** For a picture with alpha that has been looked at: whether any of it is transparent, and whether it would vanish on white. */
  transparency?: 'none' | 'some' | 'pale';
  /** The transfer function of a picture in high dynamic range. */
  hdr?: 'pq' | 'hlg';
  /** Our own reader refused it, and ffmpeg did not. */
  isIrregular?: boolean;
  /** For an SVG, the encoding of its text. */
  encoding?: string;
}

export type ImageTraits = Partial<Omit<ImageFacts, 'kind' | 'mime' | 'bytes'>>;

/** Completes what a header says. `traits` has the size as stored, which is turned upright here. */
export function imageFacts(file: Pick<Reader, 'size' | 'format'>, mime: string, traits: ImageTraits): ImageFacts {
  const { width = 0, height = 0, orientation = 1 } = traits;
  if (!(width > 0 && height > 0)) throw corrupt(file.format, 'it gives no width and height');
  const turned = orientation >= 5;
  return {
    kind: 'image',
    mime,
    bytes: file.size,
    width: turned ? height : width,
    height: turned ? width : height,
    orientation,
    pages: traits.pages ?? 1,
    animated: traits.animated ?? false,
    alpha: traits.alpha ?? false,
    unusualSamples: traits.unusualSamples ?? false,
    metadata: traits.metadata ?? false,
    ...(traits.hdr && { hdr: traits.hdr }),
  };
}

/** By its number in ITU-T H.273. */
export const hdrOf = (transfer: number): ImageFacts['hdr'] => (({ 16: 'pq', 18: 'hlg' }) as const)[transfer as 16 | 18];
