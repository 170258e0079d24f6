import { createHash } from 'node:crypto';
import type { Dispatcher } from 'undici';
import { type JsonObject, parseObject } from '../core/json.js';
import type { Chunks } from '../core/payload.js';
import { MB } from '../core/units.js';
import { asFailure, ProviderFailure } from './failure.js';
import type { Headers, ReplyHeaders } from './headers.js';
import type { Provider } from './provider.js';

const MAX_REPLY_BYTES = MB;
/** SDKs add other headers from the environment, which must not decide who is calling. */
const HEADERS_FROM_SDKS = /^(content-(type|length)$|x-goog-upload-)/;

export interface FileCall {
  method: string;
  headers?: Headers;
  body?: string | Uint8Array | Chunks;
}

export interface FileReply {
  status: number;
  headers: ReplyHeaders;
  text: string;
}

export type Send = (url: string, call: FileCall) => Promise<FileReply>;

interface ClientOptions {
  dispatcher: Dispatcher;
  settings: { headers?: Headers; timeoutSeconds: number };
  authorize?(): Headers | Promise<Headers>;
  decodeError: Provider['decodeError'];
}

/** Carries calls to one file store, with bodies streamed and no retries. */
export class FileClient {
  constructor(private readonly options: ClientOptions) {}

  /** Throws a `ProviderFailure` for anything but a 2xx. */
  async send(url: string, { method, headers, body }: FileCall, signal: AbortSignal): Promise<FileReply> {
    const { dispatcher, settings, authorize } = this.options;
    const { origin, pathname, search } = new URL(url);
    const timeout = settings.timeoutSeconds * 1000;
    try {
      const response = await dispatcher.request({
        origin,
        path: pathname + search,
        method,
        headers: { 'user-agent': 'modalgate', ...settings.headers, ...headers, ...(await authorize?.()) },
        // undici takes any iterable, though its types do not say so.
        body: body as Buffer | undefined,
        headersTimeout: timeout,
        bodyTimeout: timeout,
        signal,
      });
      const reply = { status: response.statusCode, headers: response.headers, text: await readStart(response.body) };
      if (reply.status >= 300) throw this.refusal(reply);
      return reply;
    } catch (error) {
      throw asFailure(error, signal);
    }
  }

  /**
   * Runs an SDK with a `fetch` of ours, since the standard one keeps a copy of a streamed body.
   * What went wrong in a call is thrown as it was, however the SDK wraps it.
   */
  async throughSdk<Result>(
    signal: AbortSignal,
    run: (sdkFetch: typeof fetch) => Promise<Result>,
    adapt: (send: Send) => Send = (send) => send,
  ): Promise<Result> {
    const send = adapt((url, call) => this.send(url, call, signal));
    let failure: unknown;
    const sdkFetch: typeof fetch = async (url, init = {}) => {
      const headers = [...new globalThis.Headers(init.headers)].filter(([name]) => HEADERS_FROM_SDKS.test(name));
      const body = init.body as FileCall['body'];
      try {
        const reply = await send(String(url), {
          method: init.method ?? 'GET',
          headers: Object.fromEntries(headers),
          body,
        });
        return new Response(reply.text || null, { status: reply.status, headers: reply.headers as Headers });
      } catch (error) {
        failure = error;
        throw error;
      }
    };
    return run(sdkFetch).catch((error: unknown) => Promise.reject(asFailure(failure ?? error, signal)));
  }

  private refusal({ status, headers, text }: FileReply): ProviderFailure {
    const failure = this.options.decodeError(status, headers, text);
    // No model is named here, and a redirect will be the same next time.
    const isWrongAddress = failure.kind === 'no-model' || status < 400;
    return Object.assign(isWrongAddress ? new ProviderFailure('invalid', failure.message) : failure, { status });
  }
}

export function objectIn({ text }: FileReply): JsonObject {
  return parseObject(text) ?? {};
}

/** A field without which the reply to an upload is of no use. */
export function required(value: unknown): string {
  if (typeof value === 'string' && value) return value;
  throw new ProviderFailure('server', 'The reply to an upload does not name the file.');
}

/** Whether a call about one file failed because the file is not there. */
export function isGone(error: unknown): error is ProviderFailure {
  return error instanceof ProviderFailure && (error.kind === 'stale-file' || error.status === 404);
}

export function unlessGone(error: unknown): void {
  if (!isGone(error)) throw error;
}

/** Names a store by all that decides whose files it holds. */
export function credentialIdOf(...identity: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 32);
}

async function readStart(body: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > MAX_REPLY_BYTES) break;
  }
  return Buffer.concat(chunks).toString();
}
