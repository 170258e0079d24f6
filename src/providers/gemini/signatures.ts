/** Stands in for a signature that the client did not replay, or for history that another model wrote. */
export const SKIP_SIGNATURE = 'skip_thought_signature_validator';

/** Clients replay seals apart from the content, so a picture's seal carries the picture's place in its turn. */
export function imageSealId(index: number): string {
  return `image_${index}`;
}

export function isImageSealId(id: string | undefined): boolean {
  return id?.startsWith('image_') ?? false;
}
