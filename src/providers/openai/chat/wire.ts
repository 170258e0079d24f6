import type { JsonObject } from '../../../core/json.js';
import type { WireAnnotation } from '../annotations.js';
import type { WireUsage } from '../usage.js';

// Chat Completions as servers really send it: any field may be missing, and a few have a second shape.

export interface WireCall {
  index?: number;
  id?: string;
  type?: string;
  function?: { name?: string; arguments?: string | JsonObject };
  custom?: { name?: string; input?: string };
}

/** Mistral's content, when the model reasons or cites. */
export interface WireChunk {
  type?: string;
  text?: string;
  thinking?: WireChunk[];
  reference_ids?: (number | string)[];
  url?: string | null;
  title?: string;
  description?: string | null;
}

/** A whole message, or one delta of it. */
export interface WireMessage {
  role?: string;
  content?: string | WireChunk[] | null;
  refusal?: string | null;
  reasoning?: unknown;
  reasoning_content?: string | null;
  annotations?: { url_citation?: WireAnnotation }[] | null;
  images?: { image_url?: { url?: string } }[] | null;
  tool_calls?: WireCall[] | null;
  audio?: { id?: string; data?: string; transcript?: string; expires_at?: number } | null;
}

export interface WireChoice {
  index?: number;
  message?: WireMessage;
  delta?: WireMessage;
  finish_reason?: string | null;
  error?: unknown;
}

interface WirePage {
  url?: string;
  title?: string;
  snippet?: string;
  content?: string;
}

export interface WireFrame extends JsonObject {
  id?: string;
  model?: string;
  choices?: WireChoice[];
  usage?: WireUsage | null;
  service_tier?: string | null;
  citations?: string[] | null;
  search_results?: WirePage[] | null;
  x_groq?: { usage?: WireUsage | null } | null;
  venice_parameters?: { web_search_citations?: WirePage[] | null } | null;
  cost?: { usd?: number } | null;
}
