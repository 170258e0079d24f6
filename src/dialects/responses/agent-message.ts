import { isObject, type JsonObject } from '../../core/json.js';

/** OpenAI encrypts to a Fernet token: a version, the top bytes of a time, and base64. */
const ENCRYPTED = /^gAAAA[\w-]{16}/;

/**
 * What one of Codex's agents says to another, or undefined if only OpenAI can read it. Codex puts the sender's words in
 * `encrypted_content` whoever wrote them, so from any other provider's model they are plain text.
 */
export function textOfAgentMessage({ type, content }: JsonObject): string | undefined {
  if (type !== 'agent_message' || !Array.isArray(content)) return undefined;
  const texts = content.map(textOfPart);
  return texts.includes(undefined) ? undefined : texts.join('\n');
}

function textOfPart(part: unknown): string | undefined {
  if (!isObject(part)) return undefined;
  const { text, encrypted_content: words } = part;
  if (typeof text === 'string') return text;
  return typeof words === 'string' && !ENCRYPTED.test(words) ? words : undefined;
}
