import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import type { LookupFunction } from 'node:net';
import { Agent, type Dispatcher, Pool } from 'undici';
import { GatewayError } from '../../core/errors.js';
import { destinationOf, evidentAddresses, type HostRule, mayConnect, parseHostRule } from './address-rules.js';
import type { Proxies } from './proxies.js';

export type ResolveHost = (hostname: string) => Promise<LookupAddress[]>;

/** Keeps callers' URLs away from private addresses. */
export class HostGuard {
  private readonly rules: HostRule[];

  constructor(
    allowHosts: readonly string[],
    private readonly resolve: ResolveHost = (hostname) => lookup(hostname, { all: true }),
  ) {
    this.rules = allowHosts.map((entry) => {
      const rule = parseHostRule(entry);
      if (!rule)
        throw new Error(`allowHosts: "${entry}" is not a host, host:port, *.suffix, IP address or CIDR range.`);
      return rule;
    });
  }

  /** What can be told without a connection or DNS. */
  check(text: string): URL {
    if (!URL.canParse(text)) throw new GatewayError('media_url_blocked', 'The URL is malformed.');
    const url = new URL(text);
    if (!/^https?:\/\/[^/\\]/i.test(text)) {
      throw new GatewayError('media_url_blocked', 'Only URLs that begin with http:// or https:// are fetched.');
    }
    const addresses = evidentAddresses(url.hostname);
    if (addresses.length > 0 && !addresses.some((address) => this.permits(url, address))) throw blocked(url);
    return url;
  }

  /** Its sockets take their addresses from the guard, so DNS cannot answer one way for the check and another after. */
  createDispatcher(proxies?: Proxies): Dispatcher {
    return new Agent({
      factory: (origin): Dispatcher => {
        const url = this.check(String(origin));
        const addresses = async (): Promise<string[]> => (await this.addressesOf(url)).map(({ address }) => address);
        const connect = proxies?.connectorFor(url, addresses) ?? { lookup: this.lookupFor(url) };
        return new Pool(origin, { connect, autoSelectFamily: true, headersTimeout: 0, bodyTimeout: 0 });
      },
    });
  }

  private lookupFor(url: URL): LookupFunction {
    return (_hostname, options, done) => {
      this.addressesOf(url).then(
        (permitted) => done(null, options.all ? permitted : permitted[0].address, permitted[0].family),
        (error: Error) => done(error, []),
      );
    };
  }

  /** Those that may be connected to. */
  private async addressesOf(url: URL): Promise<[LookupAddress, ...LookupAddress[]]> {
    const found = await this.resolve(url.hostname.replace(/^\[|\]$/g, ''));
    const [first, ...rest] = found.filter(({ address }) => this.permits(url, address));
    if (!first) throw blocked(url);
    return [first, ...rest];
  }

  private permits(url: URL, address: string): boolean {
    return mayConnect(this.rules, destinationOf(url), address);
  }
}

function blocked(url: URL): GatewayError {
  return new GatewayError(
    'media_url_blocked',
    `${url.host} is a private or reserved address. Send the file inline, or add the host to media.fetch.allowHosts.`,
  );
}
