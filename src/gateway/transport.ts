import { Agent, type Dispatcher, Pool } from 'undici';
import type { ReplyEvent } from '../core/events.js';
import { type JsonObject, parseObject } from '../core/json.js';
import type { RemoteFiles } from '../core/remote-files.js';
import { type JsonBody, writeJson } from '../core/spliced-json.js';
import { KB, MB } from '../core/units.js';
import type { Proxies } from '../media/resolve/proxies.js';
import { asFailure, ProviderFailure } from '../providers/failure.js';
import type { FormBody } from '../providers/form-body.js';
import type { Emit, WireRequest } from '../providers/provider.js';
import type { Account } from './target.js';

const MAX_ERROR_BYTES = 64 * KB;
const MAX_REPLY_BYTES = 128 * MB;

type ResponseBody = Dispatcher.ResponseData['body'];

export interface Call {
  account: Account;
  wire: WireRequest;
  signal: AbortSignal;
  /** Stands between the provider's decoder and the batch. */
  through(emit: Emit): Emit;
}

/** Carries calls to providers. Whatever goes wrong on the way is a `ProviderFailure`. */
export class Transport {
  private readonly agent: Agent;

  constructor(proxies?: Proxies) {
    this.agent = new Agent({
      factory: (origin): Dispatcher =>
        new Pool(origin, { keepAliveTimeout: 30_000, connect: proxies?.connectorFor(new URL(origin)) }),
    });
  }

  /** Yields the events of each read from the provider. A plain reply is one batch. */
  async *events({ account, wire, signal, through }: Call): AsyncGenerator<ReplyEvent[], void> {
    const { headers, body } = await this.post(account, wire, writeJson(wire.body), signal);
    let batch: ReplyEvent[] = [];
    const emit = through((event) => void batch.push(event));
    try {
      if (/event-?stream/.test(String(headers['content-type']))) {
        const decoder = wire.decodeStream(emit);
        for await (const chunk of body) {
          decoder.push(chunk);
          if (batch.length === 0) continue;
          const ready = batch;
          batch = [];
          yield ready;
        }
        decoder.end();
      } else {
        wire.decodeReply(await readObject(body), emit);
      }
    } catch (error) {
      // What came before the break in the same read is still the model's answer.
      if (batch.some((event) => !['start', 'usage', 'relay'].includes(event.type))) yield batch;
      throw asFailure(error, signal);
    }
    yield batch;
  }

  /** Posts a body, and reads the JSON that comes back. */
  async postJson(
    account: Account,
    wire: Pick<WireRequest, 'url' | 'headers'>,
    body: JsonBody | FormBody,
    signal: AbortSignal,
  ): Promise<JsonObject> {
    const response = await this.post(account, wire, body, signal);
    return readObject(response.body).catch((error: unknown) => Promise.reject(asFailure(error, signal)));
  }

  /** The account's file store, if it has one. */
  filesOf({ provider, callerKey }: Account): RemoteFiles | undefined {
    return provider.files?.({ dispatcher: this.agent, callerKey });
  }

  close(): Promise<void> {
    return this.agent.destroy();
  }

  private async post(
    account: Account,
    wire: Pick<WireRequest, 'url' | 'headers'>,
    body: JsonBody | FormBody,
    signal: AbortSignal,
  ): Promise<Dispatcher.ResponseData> {
    const { provider, settings, callerKey } = account;
    const { origin, pathname, search } = new URL(wire.url);
    const timeout = settings.timeoutSeconds * 1000;
    try {
      const response = await this.agent.request({
        origin,
        path: pathname + search,
        method: 'POST',
        headers: {
          'content-type': 'contentType' in body ? body.contentType : 'application/json',
          'content-length': String(body.byteLength),
          'user-agent': 'modalgate',
          ...wire.headers,
          ...settings.headers,
          ...(await provider.authorize(wire.url, body, callerKey)),
        },
        // undici takes any async iterable, though its types do not say so.
        body: body.text ?? (body.chunks() as unknown as Buffer),
        headersTimeout: timeout,
        bodyTimeout: timeout,
        signal,
      });
      if (response.statusCode < 300) return response;
      const text = await readUpTo(response.body, MAX_ERROR_BYTES).catch(() => '');
      throw Object.assign(provider.decodeError(response.statusCode, response.headers, text), {
        status: response.statusCode,
      });
    } catch (error) {
      throw asFailure(error, signal);
    }
  }
}

async function readObject(body: ResponseBody): Promise<JsonObject> {
  const reply = parseObject(await readUpTo(body, MAX_REPLY_BYTES));
  if (!reply) throw new ProviderFailure('server', 'The reply is not a JSON object.');
  return reply;
}

/** Leaving the loop early closes the connection, so the rest is never read. */
async function readUpTo(body: ResponseBody, maxBytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > maxBytes) break;
  }
  return Buffer.concat(chunks).toString('utf8', 0, maxBytes);
}
