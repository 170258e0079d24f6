import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { unescape as decodeLeniently } from 'node:querystring';
import { buildConnector } from 'undici';
import { ConfigError } from '../../core/errors.js';
import { destinationOf, type HostRule, isLoopbackHost, matchesRule, parseHostRule } from './address-rules.js';

const TUNNEL_TIMEOUT_MS = 10_000;
/** In NO_PROXY, as in Chromium's list, this sends even loopback hosts through the proxy. */
const PROXY_LOOPBACK = '<-loopback>';

type Variables = Readonly<Record<string, string | undefined>>;

/** The way out that HTTPS_PROXY, HTTP_PROXY and NO_PROXY describe. */
export class Proxies {
  private readonly byProtocol: Record<string, URL | undefined>;
  private readonly exceptions: string[];
  private readonly rules: HostRule[];

  constructor(env: Variables = {}) {
    this.byProtocol = { 'http:': proxyIn(env, 'HTTP_PROXY'), 'https:': proxyIn(env, 'HTTPS_PROXY') };
    this.exceptions = (env.no_proxy || env.NO_PROXY || '').split(/[\s,]+/);
    this.rules = this.exceptions.flatMap((entry) => {
      // A name covers the names below it too.
      const host = entry.replace(/^\*?\./, '');
      return [parseHostRule(host) ?? [], parseHostRule(`*.${host}`) ?? []].flat();
    });
  }

  proxyFor(url: URL): URL | undefined {
    if (this.exceptions.includes('*')) return undefined;
    if (isLoopbackHost(url.hostname) && !this.exceptions.includes(PROXY_LOOPBACK)) return undefined;
    const address = url.hostname.replace(/^\[|\]$/g, '');
    if (this.rules.some((rule) => matchesRule(rule, destinationOf(url), address))) return undefined;
    return this.byProtocol[url.protocol];
  }

  /**
   * Connects to `url` through a tunnel, or is undefined when the way is direct. With `addresses`, the proxy is given
   * those in turn and never the name, which is still the one in Host, in SNI and in the check of the certificate.
   */
  connectorFor(url: URL, addresses?: () => Promise<string[]>): buildConnector.connector | undefined {
    const proxy = this.proxyFor(url);
    if (!proxy) return undefined;
    const secure = buildConnector({});
    const open = async (): Promise<Socket> => {
      let failure: unknown;
      for (const host of (await addresses?.()) ?? [url.hostname]) {
        try {
          return await tunnel(proxy, `${isIP(host) === 6 ? `[${host}]` : host}:${destinationOf(url).port}`);
        } catch (error) {
          failure = error;
        }
      }
      throw failure;
    };
    return (options, done) => {
      open().then(
        (httpSocket) => (url.protocol === 'https:' ? secure({ ...options, httpSocket }, done) : done(null, httpSocket)),
        (error: Error) => done(error, null),
      );
    };
  }
}

function proxyIn(env: Variables, name: string): URL | undefined {
  const value = env[name.toLowerCase()] || env[name];
  if (!value) return undefined;
  const text = value.includes('://') ? value : `http://${value}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new ConfigError(`${name} must be an http:// or https:// URL, such as http://proxy.example.com:3128.`);
}

/** A failure's code names the proxy, since the code is all that a caller is shown. */
async function tunnel({ origin, protocol, hostname, username, password }: URL, authority: string): Promise<Socket> {
  const failure = (reason: unknown): Error =>
    Object.assign(new Error('The proxy opened no tunnel.'), { code: `PROXY_${reason}` });
  const credentials = username && Buffer.from(decodeLeniently(`${username}:${password}`)).toString('base64');
  const request = (protocol === 'https:' ? httpsRequest : httpRequest)(origin, {
    method: 'CONNECT',
    path: authority,
    headers: { host: authority, ...(credentials && { 'proxy-authorization': `Basic ${credentials}` }) },
    // Node would take the name to verify from the Host header, which is the target's.
    servername: isIP(hostname.replace(/^\[|\]$/g, '')) ? '' : hostname,
    agent: false,
  });
  const timer = setTimeout(() => request.destroy(Object.assign(new Error(), { code: 'ETIMEDOUT' })), TUNNEL_TIMEOUT_MS);
  const [{ statusCode }, socket] = (await once(request.end(), 'connect')
    .catch((error: NodeJS.ErrnoException) => Promise.reject(failure(error.code)))
    .finally(() => clearTimeout(timer))) as [IncomingMessage, Socket];
  if (statusCode === 200) return socket.setNoDelay().setKeepAlive(true, 60_000);
  socket.destroy();
  throw failure(statusCode);
}
