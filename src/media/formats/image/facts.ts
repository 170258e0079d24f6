import type { ImageFacts } from '../facts.js';
import { corrupt, type Reader } from '../reader.js';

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
  };
}
