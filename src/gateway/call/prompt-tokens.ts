import type { ChatRequest, Media } from '../../core/conversation.js';
import { writeJson } from '../../core/spliced-json.js';
import { estimateTextTokens } from '../../core/text-tokens.js';

const TOKENS_PER_MESSAGE = 4;

/** The tokens of everything in a request but its attachments. */
export function estimatePromptTokens({ messages, tools }: ChatRequest<Media>): number {
  let tokens = 0;
  // Base64 in a schema is measured and not read.
  for (const piece of tools.length > 0 ? writeJson(tools).pieces : []) {
    tokens += typeof piece === 'string' ? estimateTextTokens(piece) : Math.ceil(piece.size / 2);
  }
  for (const message of messages) {
    tokens += TOKENS_PER_MESSAGE;
    for (const part of message.parts) {
      if (part.type === 'text') tokens += estimateTextTokens(part.text);
      else if (part.type === 'tool_call') tokens += estimateTextTokens(part.name + part.arguments);
    }
  }
  return tokens;
}
