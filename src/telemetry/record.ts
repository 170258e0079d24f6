import type { GatewayError } from '../core/errors.js';
import type { Trace } from '../core/trace.js';

export type RequestType =
  | 'chat_completion'
  | 'responses'
  | 'response_retrieve'
  | 'response_delete'
  | 'messages'
  | 'count_tokens'
  | 'transcription'
  | 'explain'
  | 'models'
  | 'file_upload'
  | 'file_list'
  | 'file_retrieve'
  | 'file_download'
  | 'file_delete'
  | 'unknown';

/** Everything that is known about one request when it ends. */
export interface RequestRecord {
  id: string;
  type: RequestType;
  tenant?: string;
  keyName?: string;
  /** The status that the outcome deserves, which for a stream that broke is not the 200 that was sent. */
  status: number;
  error?: GatewayError;
  /** On the clock of `performance.now()`. */
  startedAt: number;
  /** When the whole of its body had arrived. Absent if it had none, or it never did. */
  receivedAt?: number;
  endedAt: number;
  /** The caller's W3C trace context, unchecked. */
  traceparent?: string;
  trace: Trace;
}
