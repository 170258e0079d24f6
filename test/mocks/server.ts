import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { API_KEY } from './credentials.js';
import { type FileFaults, FileStore, type MockFile } from './file-store.js';
import { isObject, tryJson } from './json.js';
import { Rejection, reject } from './rejection.js';
import { sendRaw, sendReply } from './respond.js';
import { emptySeen } from './seen.js';
import type { Answer, Provider, Received, ScriptSource } from './types.js';

export class Mock {
  url = '';
  requests: Received[] = [];
  readonly #store = new FileStore();
  #queue: ScriptSource[] = [];
  #fallback: ScriptSource = {};
  #keys = new Set([API_KEY]);
  readonly #provider: Provider;
  readonly #type: string;
  readonly #server = createServer({ keepAliveTimeout: 120_000 }, (incoming, response) => {
    this.#handle(incoming, response).catch((error) => response.destroy(error));
  });

  constructor(type: string, provider: Provider) {
    this.#type = type;
    this.#provider = provider;
  }

  /** The gateway's `providers` entry for this mock. */
  get settings(): { type: string; baseUrl: string } & Record<string, string> {
    return { ...this.#provider.settings(this.url), type: this.#type };
  }

  get last(): Received {
    const request = this.requests.at(-1);
    if (!request) throw new Error(`The ${this.#type} mock has received no request.`);
    return request;
  }

  /** By the id of the copy: a file's id or name, or a staged object's URI. */
  get files(): Map<string, MockFile> {
    return this.#store.files;
  }

  /** How many uploads have finished. */
  get uploads(): number {
    return this.#store.uploads;
  }

  get fileFaults(): FileFaults {
    return this.#store.faults;
  }

  set fileFaults(faults: FileFaults) {
    this.#store.faults = faults;
  }

  /** Queues the reply to the next accepted request. */
  reply(script: ScriptSource): void {
    this.#queue.push(script);
  }

  replyAlways(script: ScriptSource): void {
    this.#fallback = script;
  }

  acceptKey(key: string): void {
    this.#keys.add(key);
  }

  /** Forgets requests, scripts, further keys, file faults and the count of uploads. Files stay. */
  reset(): void {
    this.requests = [];
    this.#store.faults = {};
    this.#store.uploads = 0;
    this.#queue = [];
    this.#fallback = {};
    this.#keys = new Set([API_KEY]);
  }

  async listen(): Promise<this> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
    return this;
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  async #handle(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const request: Received = {
      method: incoming.method ?? '',
      path: incoming.url ?? '',
      headers: incoming.headers,
      raw: Buffer.alloc(0),
      body: {},
      status: 0,
      closedEarly: false,
      seen: emptySeen(),
    };
    if (await this.#serveFileCall(request, incoming, response)) return;
    request.raw = await buffer(incoming);
    const body = tryJson(request.raw.toString());
    if (isObject(body)) request.body = body;
    this.requests.push(request);
    let reset = false;
    response.on('close', () => {
      request.closedEarly = !response.writableEnded && !reset;
    });
    try {
      const answer = await this.#accept(request);
      this.#resolveFiles(request);
      const source = this.#queue.shift() ?? this.#fallback;
      const script = typeof source === 'function' ? await source(request) : source;
      if (script.delayMs) await setTimeout(script.delayMs);
      if (script.fault === 'stall' || response.destroyed) return;
      reset = script.fault === 'reset' || script.fault === 'reset-mid-stream';
      if (script.fault === 'reset') return void response.socket?.resetAndDestroy();
      request.status = script.error?.status ?? script.raw?.status ?? 200;
      if (script.raw) return await sendRaw(response, script.raw);
      if (!script.error) return await sendReply(response, answer, script, request.seen);
      const { status, message = STATUS_CODES[status] ?? 'Overloaded', headers } = script.error;
      this.#sendError(response, new Rejection(message, { status }), headers);
    } catch (error) {
      const rejection = error instanceof Rejection ? error : new Rejection(`Mock failed: ${error}`, { status: 500 });
      request.status = rejection.status;
      request.rejection = rejection.message;
      this.#sendError(response, rejection);
    }
  }

  /** False if the request is not a file call. */
  async #serveFileCall(request: Received, incoming: IncomingMessage, response: ServerResponse): Promise<boolean> {
    const { files, authenticate } = this.#provider;
    const [path = '', search] = request.path.split('?');
    const route = files?.routes.find((route) => route.method === request.method && route.path.test(path));
    if (!files || !route) return false;
    const { status: fault, uploadDelayMs } = this.fileFaults;
    const query = new URLSearchParams(search);
    try {
      (files.authenticate ?? authenticate)(request, this.#keys);
      if (fault) reject(STATUS_CODES[fault] ?? 'Overloaded', { status: fault });
      const beginsUpload = /^P/.test(request.method) && !query.has('upload_id') && !query.has('uploadId');
      if (uploadDelayMs && beginsUpload) await setTimeout(uploadDelayMs);
      const params = route.path.exec(path)?.groups ?? {};
      const call = { request, body: incoming, params, query, owner: files.ownerOf(request), store: this.#store };
      const { status = 200, headers, body = '' } = await route.answer(call);
      const isJson = typeof body === 'object';
      response.writeHead(status, { ...(isJson && { 'content-type': 'application/json' }), ...headers });
      response.end(isJson ? JSON.stringify(body) : body);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      if (!files.errorBody) this.#sendError(response, error);
      else response.writeHead(error.status).end(files.errorBody(error.status, error.message, error.code));
    }
    return true;
  }

  #resolveFiles(request: Received): void {
    const { files } = this.#provider;
    for (const media of request.seen.media) {
      const file = files?.resolve(media, this.#store, files.ownerOf(request));
      if (file) Object.assign(media, { mime: media.mime || file.mime, bytes: file.bytes, sha256: file.sha256 });
    }
  }

  #accept(request: Received): Promise<Answer> {
    this.#provider.authenticate(request, this.#keys);
    const [path = ''] = request.path.split('?');
    for (const route of this.#provider.routes) {
      const match = route.method === request.method && route.path.exec(path);
      if (match) return route.accept(request, match.groups ?? {});
    }
    reject(`Unknown request URL: ${request.method} ${path}`, { status: 404, code: 'unknown_url' });
  }

  #sendError(response: ServerResponse, rejection: Rejection, extra?: Record<string, string>): void {
    const { body, headers } = this.#provider.envelope(rejection);
    response.writeHead(rejection.status, { 'content-type': 'application/json', ...headers, ...extra });
    response.end(JSON.stringify(body));
  }
}
