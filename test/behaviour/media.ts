import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, beforeEach, expect } from 'vitest';
import type { Seen } from '../mocks/index.js';
import type { Providers } from '../support/providers.js';

type HeaderValues = Record<string, string>;

export const imagePart = (url: string, more = {}) => ({ type: 'image_url', image_url: { url, ...more } });
export const filePart = (data: string, more = {}) => ({ type: 'file', file: { file_data: data, ...more } });
export const videoPart = (url: string, more = {}) => ({ type: 'video_url', video_url: { url, ...more } });
export const asking = (...parts: object[]) => [{ role: 'user', content: [...parts, { type: 'text', text: 'Look.' }] }];

/** Short enough to read when a comparison fails. */
export const digest = (mime: string, bytes?: Buffer) =>
  `${mime} ${bytes && createHash('sha256').update(bytes).digest('hex')}`;
export const digestsOf = ({ media }: Seen) => media.map(({ mime, bytes }) => digest(mime, bytes));

/** Posts raw chat requests, since the SDK has no types for most spellings of media. */
export function mediaClient(providers: Providers) {
  const post = (model: string, messages: object[], headers?: HeaderValues) =>
    providers.gateway.post('/v1/chat/completions', { model, messages }, headers);
  return {
    /** The request that the provider accepted. */
    async deliver(model: string, messages: object[], headers?: HeaderValues) {
      const response = await post(model, messages, headers);
      expect(response.status, await response.text()).toBe(200);
      return { ...providers.mockOf(model).last, told: response.headers };
    },
    /** The error of a request that must not reach the provider. */
    async refuse(model: string, messages: object[], headers?: HeaderValues) {
      const before = providers.mockOf(model).requests.length;
      const response = await post(model, messages, { 'x-modalgate-convert': 'off', ...headers });
      const { error } = (await response.json()) as { error: { code: string; param: string; message: string } };
      expect(response.status).toBe(400);
      expect(providers.mockOf(model).requests).toHaveLength(before);
      return error;
    },
  };
}

type Handler = (response: ServerResponse, request: IncomingMessage) => void;

/** A loopback web server for the length of a file. */
export function useOrigin() {
  const routes = new Map<string, Handler>();
  const server = createServer((request, response) => {
    origin.requests.push(request);
    const handler = routes.get(request.url?.split('?')[0] ?? '');
    if (handler) handler(response, request);
    else response.writeHead(404).end();
  });
  const origin = {
    host: '',
    requests: [] as IncomingMessage[],
    /** Returns the path's URL. */
    route(path: string, handler: Handler) {
      routes.set(path, handler);
      return `http://${origin.host}${path}`;
    },
    serve: (path: string, body: Buffer | string, headers: HeaderValues = {}): string =>
      origin.route(path, (response) =>
        response.writeHead(200, { 'content-length': Buffer.byteLength(body), ...headers }).end(body),
      ),
  };
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    origin.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  beforeEach(() => {
    origin.requests = [];
  });
  afterAll(() => {
    server.close();
    server.closeAllConnections();
  });
  return origin;
}
