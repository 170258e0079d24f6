import type { Seal } from '../../core/conversation.js';
import type { JsonObject } from '../../core/json.js';
import { stringAt } from '../fields.js';
import { packSeal, type SealToken, unpackSeal } from '../seal-token.js';

/** The signature of reasoning that nobody signed. Some clients drop a block whose signature is empty. */
const UNSIGNED = 'unsigned';

export function signatureOf(seal: SealToken | undefined): string {
  if (!seal) return UNSIGNED;
  return seal.format === 'anthropic' ? seal.value : packSeal(seal);
}

export function encodeReasoning(text: string, seal: SealToken | undefined): JsonObject {
  const isRedacted = seal?.format === 'anthropic' ? seal.encrypted : seal && text === '';
  return isRedacted
    ? { type: 'redacted_thinking', data: signatureOf(seal) }
    : { type: 'thinking', thinking: text, signature: signatureOf(seal) };
}

/** A `tool_use` block has no room for Gemini's signature, so it goes in a block of its own, just before. */
export function encodeCallSignature(callId: string, value: string): JsonObject {
  return encodeReasoning('', { format: 'gemini', value, callId });
}

/** Gemini signs a text after writing it and does not need that back, while agents read the last block as the answer. */
export function isSealOfText(seal: Seal | undefined): boolean {
  return seal?.format === 'gemini' && seal.id === undefined;
}

export function decodeReasoning(block: JsonObject, param: string): { text: string; seal?: SealToken } {
  const encrypted = block.type === 'redacted_thinking';
  const text = encrypted ? '' : stringAt(block.thinking, `${param}.thinking`);
  const value = encrypted
    ? stringAt(block.data, `${param}.data`)
    : stringAt(block.signature ?? '', `${param}.signature`);
  if (value === '' || value === UNSIGNED) return { text };
  return {
    text,
    seal: unpackSeal(value, `${param}.${encrypted ? 'data' : 'signature'}`) ?? {
      format: 'anthropic',
      value,
      encrypted,
    },
  };
}
