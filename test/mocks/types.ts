import type { IncomingHttpHeaders } from 'node:http';
import type { FilesApi } from './file-store.js';
import type { Rejection } from './rejection.js';

export type Json = Record<string, unknown>;

export interface SeenMedia {
  kind: 'image' | 'audio' | 'video' | 'document';
  /** Empty when a reference comes without a type. */
  mime: string;
  bytes?: Buffer;
  uri?: string;
  fileId?: string;
  /** Of an uploaded or staged file, whose `bytes` are kept only under 64 MB. */
  sha256?: string;
  name?: string;
  inToolResult: boolean;
}

/** What the model would get, in the same shape for every provider. */
export interface Seen {
  model: string;
  system: string;
  /** The text of all turns in order, tool results included, joined by newlines. */
  text: string;
  media: SeenMedia[];
  tools: string[];
  toolChoice?: 'auto' | 'none' | 'required' | { name: string };
  toolCalls: { id: string; name: string; args: unknown }[];
  toolResults: { id: string; text: string }[];
  schema?: unknown;
  jsonMode: boolean;
  effort?: string;
  thinkingBudget?: number;
  cacheMarks: number;
  /** The valid signatures that were replayed. */
  signatures: string[];
  maxTokens?: number;
}

export interface Received {
  method: string;
  /** With its query. */
  path: string;
  headers: IncomingHttpHeaders;
  raw: Buffer;
  body: Json;
  /** 0 until a reply has begun. */
  status: number;
  rejection?: string;
  /** The client left before the reply ended. */
  closedEarly: boolean;
  seen: Seen;
}

/** Totals include the cached and the reasoning tokens. */
export interface Usage {
  input: number;
  output: number;
  cached: number;
  reasoning: number;
}

export interface Script {
  text?: string;
  reasoning?: string;
  toolCalls?: { name: string; args?: unknown }[];
  finish?: 'stop' | 'length' | 'content_filter';
  usage?: Partial<Usage>;
  image?: { mime: string; bytes: Buffer };
  audio?: { bytes: Buffer; transcript: string };
  error?: { status: number; message?: string; headers?: Record<string, string> };
  raw?: { status?: number; headers?: Record<string, string>; body: Buffer | string; cutAt?: number[] };
  fault?: 'reset' | 'stall' | 'truncate' | 'reset-mid-stream' | 'stall-mid-stream' | 'error-mid-stream';
  delayMs?: number;
}

export type ScriptSource = Script | ((request: Received) => Script | Promise<Script>);

/** A script with its defaults filled in. */
export interface Reply extends Pick<Script, 'reasoning' | 'image' | 'audio'> {
  text: string;
  toolCalls: { name: string; args: unknown }[];
  finish: NonNullable<Script['finish']> | 'tool_calls';
  usage: Usage;
}

export type Chunk = string | Uint8Array;

export interface Stream {
  contentType?: string;
  content: Chunk[];
  /** The stop reason and all that follows it. */
  ending: Chunk[];
  failure: Chunk;
}

/** How an accepted request is answered. */
export interface Answer {
  streamed: boolean;
  plain(reply: Reply): unknown;
  stream(reply: Reply): Stream;
}

export interface Route {
  method: string;
  path: RegExp;
  /** Throws a `Rejection`, or fills in `request.seen`. `params` are the path's named groups. */
  accept(request: Received, params: Record<string, string | undefined>): Promise<Answer>;
}

export interface Provider {
  settings(url: string): { baseUrl: string } & Record<string, string>;
  authenticate(request: Received, keys: ReadonlySet<string>): void;
  routes: Route[];
  files?: FilesApi;
  envelope(rejection: Rejection): { body: unknown; headers?: Record<string, string> };
}
