import { Agent, type Dispatcher, Pool } from 'undici';
import type { Cancellation } from '../../core/cancellation.js';
import { type JsonObject, parseObject } from '../../core/json.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { JsonBody } from '../../core/spliced-json.js';
import { KB } from '../../core/units.js';
import type { Proxies } from '../../media/sources/proxies.js';
import { asFailure } from '../../providers/failure.js';
import type { FormBody } from '../../providers/form-body.js';
import type { WireRequest } from '../../providers/provider.js';
import type { Account } from '../routing/target.js';
import { ProviderResponse } from './provider-response.js';
import { readObject } from './read-object.js';

const MAX_ERROR_BYTES = 64 * KB;
const NO_BODY = new JsonBody(['']);

type Address = Pick<WireRequest, 'url' | 'headers'>;

/** Carries calls to providers. Whatever goes wrong on the way is a `ProviderFailure`. */
export class Transport {
  private readonly agent: Agent;

  constructor(proxies?: Proxies) {
    this.agent = new Agent({
      factory: (origin): Dispatcher =>
        new Pool(origin, { keepAliveTimeout: 30_000, connect: proxies?.connectorFor(new URL(origin)) }),
    });
  }

  /** Resolves once a reply with a status of 2xx has begun. */
  post(
    account: Account,
    wire: Address,
    body: JsonBody | FormBody,
    cancellation: Cancellation,
  ): Promise<ProviderResponse> {
    return this.send('POST', account, wire, body, cancellation);
  }

  /** As `post`, for a call with no body. */
  ask(method: 'GET' | 'DELETE', account: Account, url: string, cancellation: Cancellation): Promise<ProviderResponse> {
    return this.send(method, account, { url }, NO_BODY, cancellation);
  }

  private async send(
    method: Dispatcher.HttpMethod,
    account: Account,
    wire: Address,
    body: JsonBody | FormBody,
    cancellation: Cancellation,
  ): Promise<ProviderResponse> {
    const { provider, settings, callerKey } = account;
    let credentials = provider.authorize(wire.url, body, callerKey);
    if (credentials instanceof Promise)
      credentials = await credentials.catch((error) => Promise.reject(asFailure(error)));
    if (cancellation.reason) throw cancellation.reason;

    const pathStart = wire.url.indexOf('/', 'https://'.length);
    const timeout = settings.timeoutSeconds * 1000;
    const response = new ProviderResponse(cancellation, timeout);
    const options: Dispatcher.DispatchOptions = {
      origin: wire.url.slice(0, pathStart),
      path: wire.url.slice(pathStart),
      method,
      headers: Object.assign(
        {
          'content-type': 'contentType' in body ? body.contentType : 'application/json',
          'content-length': String(body.byteLength),
          'user-agent': 'modalgate',
        },
        wire.headers,
        settings.headers,
        credentials,
      ),
      // undici takes any iterable, though its types do not say so.
      body: body.text ?? (body.chunks() as unknown as Buffer),
      headersTimeout: timeout,
      bodyTimeout: timeout,
    };
    this.agent.dispatch(options, response);
    await response.started();
    const { status, headers } = response;
    if (status < 300) return response;
    const text = await response.text(MAX_ERROR_BYTES).catch(() => '');
    throw Object.assign(provider.decodeError(status, headers, text), { status, body: parseObject(text) });
  }

  /** Posts a body, and reads the JSON that comes back. */
  async postJson(
    account: Account,
    wire: Address,
    body: JsonBody | FormBody,
    cancellation: Cancellation,
  ): Promise<JsonObject> {
    return readObject(await this.post(account, wire, body, cancellation));
  }

  /** The account's file store, if it has one. */
  filesOf({ provider, callerKey }: Account): RemoteFiles | undefined {
    return provider.files?.({ dispatcher: this.agent, callerKey });
  }

  close(): Promise<void> {
    return this.agent.destroy();
  }
}
