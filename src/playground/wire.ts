// What the playground reads of the gateway's public replies.

export interface Preview {
  /** Data URLs, as is `audio`. */
  images?: string[];
  text?: string;
  audio?: string;
  truncated?: boolean;
}

export interface Media {
  mime: string;
  bytes?: number;
  width?: number;
  height?: number;
  pages?: number;
  seconds?: number;
}

export interface PartReport {
  detected: Media;
  preview?: Preview;
  steps: { action: string; reason: string }[];
  delivery: string;
  outputs: (Media & { preview?: Preview })[];
  tokens: number;
}

export interface Explanation {
  parts: PartReport[];
  warnings: { param: string; action: string; reason: string }[];
  estimated_input_tokens: number;
  estimated_cost_usd: number | null;
  request: { url: string; body: unknown };
}

export interface StoredFile {
  id: string;
  filename: string;
  bytes: number;
  created_at: number;
  expires_at?: number | null;
}

export interface List<Item> {
  data: Item[];
  has_more?: boolean;
}

export type ContentPart =
  | { type: 'text'; text: string }
  | { type: 'file'; file: { file_id: string } | { filename?: string; file_data: string } };

export interface ChatRequest {
  model: string;
  messages: { role: 'user' | 'assistant'; content: string | ContentPart[] }[];
}

export interface Failure {
  error?: { message: string; code?: string };
}

export interface Chunk extends Failure {
  choices?: {
    delta?: {
      content?: string | null;
      refusal?: string | null;
      reasoning_content?: string | null;
      images?: { image_url: { url: string } }[];
    };
    finish_reason?: string | null;
  }[];
  usage?: { prompt_tokens: number; completion_tokens: number; cost?: number | null } | null;
}
