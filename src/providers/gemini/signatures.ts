import type { Part } from '@google/genai';
import type { Seal } from '../../core/conversation.js';

/** Stands in for a signature that the client did not replay, or for history that another model wrote. */
export const SKIP_SIGNATURE = 'skip_thought_signature_validator';

const HOSTED_SEAL_ID = /^(toolCall|toolResponse):([A-Z_]{0,64}):([\w-]{0,128})$/;

/** Clients replay seals apart from the content, so a picture's seal carries the picture's place in its turn. */
export function imageSealId(index: number): string {
  return `image_${index}`;
}

/**
 * A search that Google ran beside function calls is a pair of parts, which the next turn must repeat. What it found is
 * inside their signatures, so each part travels as a seal whose id holds its required fields.
 */
export function hostedSealId({ toolCall, toolResponse }: Part): string {
  const { toolType = '', id = '' } = toolCall ?? toolResponse ?? {};
  return `${toolCall ? 'toolCall' : 'toolResponse'}:${toolType}:${id}`;
}

/** The part that a seal stands for, if its id came from `hostedSealId`. */
export function hostedPartOf({ id: sealId = '', value }: Seal): object | undefined {
  const [, kind, toolType, id] = HOSTED_SEAL_ID.exec(sealId) ?? [];
  return kind ? { [kind]: { id: id || undefined, toolType }, thoughtSignature: value } : undefined;
}

export function isTextSeal({ id = '' }: Seal): boolean {
  return !/^(image_|toolCall:|toolResponse:)/.test(id);
}
