import type { FailureDetails } from './failure.js';

/**
 * How servers say that a prompt is too long, with the figures where they give them. From recorded replies of 2026, and
 * from the list in badlogic/pi-mono, packages/ai/src/utils/overflow.ts, and its later copies. Proxies pass on the words
 * of the server behind them, so one list serves all.
 */
const WORDINGS: readonly RegExp[] = [
  // Anthropic
  /prompt is too long(?:: (?<tokens>\d+) tokens > (?<limit>\d+))?/i,
  /exceed context limit(?:: (?<tokens>\d+) \+ \d+ > (?<limit>\d+))?/i,
  // OpenAI, DeepSeek, OpenRouter, vLLM and xAI
  /maximum (?:context|prompt) length is (?:only )?(?<limit>\d+)(?:.{0,200}?(?:resulted in|requested|has|contains) (?:about |at least )?(?<tokens>\d+) (?:input )?tokens)?/is,
  /input tokens exceed the configured limit of (?<limit>\d+)(?:.{0,60}?resulted in (?<tokens>\d+))?/i,
  /\(length (?<tokens>\d+)\) is longer than the maximum model length of (?<limit>\d+)/i,
  /length \((?<tokens>\d+)\) exceeds (?:the )?model's maximum context length \((?<limit>\d+)\)/i,
  // llama.cpp
  /(?:\((?<tokens>\d+) tokens\) )?exceeds the available context size(?: \((?<limit>\d+))?/i,
  // Mistral
  /(?:contains (?<tokens>\d+) tokens.{0,60}?)?too large for model with (?<limit>\d+) maximum context length/i,
  // Together and SGLang
  /\((?<tokens>\d+) tokens\) is longer than the model's context length \((?<limit>\d+)/i,
  // GitHub Copilot
  /token count of (?<tokens>\d+) exceeds the limit of (?<limit>\d+)/i,
  // Gemini, behind a proxy
  /input token count (?:\((?<tokens>\d+)\) )?exceeds the maximum(?: number of tokens allowed \(?(?<limit>\d+))?/i,
  // Kimi
  /exceeded model token limit(?:: (?<limit>\d+))?/i,
  // Ollama, Perplexity, Groq, LM Studio, MiniMax and the rest give no figures.
  /prompt too long|total length of all messages is too long|reduce the length of the messages|input is too long/i,
  /maximum (?:context|prompt|allowed input) length|(?:exceeds|greater than) the context (?:window|length)/i,
  /context window exceeds limit|context[_ ](?:length|window)[_ ]exceeded/i,
];

/** Undefined unless the words say that the prompt is too long. */
export function overflowIn(words: string): FailureDetails['overflow'] {
  for (const wording of WORDINGS) {
    const match = wording.exec(words);
    if (match) return { tokens: figure(match.groups?.tokens), limit: figure(match.groups?.limit) };
  }
  return undefined;
}

export function figure(value: unknown): number | undefined {
  return Number.isSafeInteger(Number(value)) && Number(value) > 0 ? Number(value) : undefined;
}
