import type { JsonObject } from '../../../core/json.js';
import type { WireAnnotation } from '../annotations.js';
import type { WireBill, WireUsage } from '../usage.js';

/** The fields that we read from an output item of any type. */
export interface OutputItem {
  type: string;
  id?: string;
  status?: string;
  phase?: string | null;
  content?: { text?: string; refusal?: string; annotations?: WireAnnotation[] | null }[] | null;
  summary?: { text: string }[] | null;
  encrypted_content?: string | null;
  call_id: string;
  name: string;
  arguments?: string;
  input?: string;
  action?: { type?: string } | null;
  container_id?: string;
}

interface ResponseUsage extends WireBill {
  input_tokens?: number;
  output_tokens?: number;
  total_tokens?: number;
  input_tokens_details?: WireUsage['prompt_tokens_details'];
  output_tokens_details?: WireUsage['completion_tokens_details'];
}

export interface WireResponse extends JsonObject {
  id?: string;
  model?: string;
  status?: string;
  background?: boolean | null;
  output?: OutputItem[];
  incomplete_details?: { reason?: string } | null;
  text?: { format?: { type?: string } | null } | null;
  service_tier?: string | null;
  tool_usage?: { web_search?: { num_requests?: number } | null } | null;
  usage?: ResponseUsage | null;
}
