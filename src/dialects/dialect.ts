import type { ChatRequest } from '../core/conversation.js';
import type { GatewayError } from '../core/errors.js';
import type { ReplyEvent } from '../core/events.js';
import type { Attachment } from '../core/media.js';
import type { Reply } from '../core/reply.js';

export interface ReplyHead {
  /** Unique to the request, and safe inside any id. */
  id: string;
  model: string;
  /** Whether the events include the provider's own frames, to be forwarded in place of the rest. */
  relays: boolean;
  /** Read once the reply has ended. */
  bill: { readonly costUsd?: number };
}

/** Writes one streamed reply as server-sent events. Each method returns the text to send, which may be empty. */
export interface StreamWriter {
  write(event: ReplyEvent): string;
  end(): string;
  fail(error: GatewayError): string;
}

/** A caller's request in neutral terms, and the ways to answer it as it asked. */
export interface DecodedRequest {
  request: ChatRequest<Attachment>;
  encodeReply(reply: Reply, head: ReplyHead): object;
  encodeStream(head: ReplyHead): StreamWriter;
}

export interface Dialect {
  decode(body: unknown, headers: Readonly<Record<string, string | string[] | undefined>>): DecodedRequest;
}
