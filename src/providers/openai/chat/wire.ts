import type { JsonObject } from '../../../core/json.js';

// Chat Completions as servers really send it: any field may be missing, and a few have a second shape.

export interface WireCall {
  index?: number;
  id?: string;
  type?: string;
  function?: { name?: string; arguments?: string | JsonObject };
  custom?: { name?: string; input?: string };
}

/** Mistral's content, when the model reasons. */
export interface WireChunk {
  text?: string;
  thinking?: WireChunk[];
}

/** A whole message, or one delta of it. */
export interface WireMessage {
  role?: string;
  content?: string | WireChunk[] | null;
  refusal?: string | null;
  reasoning?: unknown;
  reasoning_content?: string | null;
  tool_calls?: WireCall[] | null;
  audio?: { id?: string; data?: string; transcript?: string; expires_at?: number } | null;
}

export interface WireChoice {
  index?: number;
  message?: WireMessage;
  delta?: WireMessage;
  finish_reason?: string | null;
}

export interface WireUsage {
  prompt_tokens?: number;
  completion_tokens?: number;
  total_tokens?: number;
  num_cached_tokens?: number;
  prompt_tokens_details?: { cached_tokens?: number; cache_write_tokens?: number; audio_tokens?: number } | null;
  completion_tokens_details?: { reasoning_tokens?: number; audio_tokens?: number } | null;
}

export interface WireFrame extends JsonObject {
  id?: string;
  model?: string;
  choices?: WireChoice[];
  usage?: WireUsage | null;
}
