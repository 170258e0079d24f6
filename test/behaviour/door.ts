import type { Usage } from '../mocks/types.js';
import type { TestGateway } from '../support/gateway.js';

export interface Call {
  id: string;
  name: string;
  args: unknown;
}

export type Turn =
  | { role: 'system' | 'user'; text: string; cache?: boolean }
  | { role: 'pdf'; bytes: Buffer }
  | { role: 'assistant'; text?: string; calls?: Call[] }
  | { role: 'tool'; id: string; text: string }
  /** An earlier reply: all of it, or only the fields that every client of the dialect keeps. */
  | { role: 'replay'; result: Result; fields: 'all' | 'standard' };

export interface Ask {
  model: string;
  turns: Turn[];
  tools?: { name: string; description?: string; parameters?: Record<string, unknown> }[];
  toolChoice?: 'auto' | 'none' | 'required' | { name: string };
  parallelCalls?: boolean;
  format?: 'json' | { schema: Record<string, unknown> };
  effort?: 'none' | 'minimal' | 'low' | 'medium' | 'high' | 'xhigh' | 'max';
  maxTokens?: number;
  temperature?: number;
  topP?: number;
  penalty?: number;
  seed?: number;
  stop?: string[];
  user?: string;
  output?: 'image' | 'audio';
}

export interface Result {
  text: string;
  reasoning: string;
  calls: Call[];
  finish: string;
  usage: Usage;
  images: { mime: string; bytes: Buffer }[];
  audio?: { bytes: Buffer; transcript: string };
  headers: Headers;
  /** The reply as the SDK gave it, for the same door to replay. */
  native: unknown;
}

export interface SendOptions {
  stream: boolean;
  signal?: AbortSignal;
  onText?(text: string): void;
  /** Called when a stream gives a stop reason. */
  onFinish?(): void;
}

/** An error that the gateway sent. Inside a stream it has no status. */
export interface Failure {
  status?: number;
  code?: string;
  message: string;
  headers?: Headers;
}

/** One way into the gateway: a dialect, spoken by its vendor's SDK. */
export interface Door {
  /** The parts of an `Ask` that the dialect has no words for. */
  lacks: (keyof Ask)[];
  send(gateway: TestGateway, ask: Ask, options: SendOptions): Promise<Result>;
  /** Reads what `send` threw, and throws it again unless the gateway sent it. */
  failureOf(error: unknown): Failure;
}
