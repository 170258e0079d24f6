import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** One entry of `allowHosts`. Without a port it covers every port. */
export type HostRule = { port?: number } & ({ name: string } | { suffix: string } | { range: [Address, number] });

export interface Destination {
  /** As `URL` spells it. */
  hostname: string;
  port: number;
}

/** All of IPv6 that is handed out. What lies outside includes `::/96`, which embeds IPv4 addresses. */
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

export function isPublicAddress(address: string): boolean {
  if (!isIP(address)) return false;
  const parsed = ipaddr.process(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || within(parsed, GLOBAL_IPV6));
}

/** Whether the gateway may connect to `address`, one of the destination's addresses. */
export function mayConnect(rules: readonly HostRule[], destination: Destination, address: string): boolean {
  return isPublicAddress(address) || rules.some((rule) => matchesRule(rule, destination, address));
}

export function matchesRule(rule: HostRule, destination: Destination, address: string): boolean {
  if (rule.port !== undefined && rule.port !== destination.port) return false;
  const host = bareHost(destination.hostname);
  if ('name' in rule) return host === rule.name;
  if ('suffix' in rule) return !isIP(host) && host.endsWith(rule.suffix);
  return isIP(address) !== 0 && within(ipaddr.process(address), rule.range);
}

export function destinationOf({ hostname, port, protocol }: URL): Destination {
  return { hostname, port: Number(port || (protocol === 'https:' ? 443 : 80)) };
}

export function isLoopbackHost(hostname: string): boolean {
  return evidentAddresses(hostname).some((address) => ipaddr.process(address).range() === 'loopback');
}

/** The addresses that a host stands for without asking DNS; none for an ordinary name. */
export function evidentAddresses(hostname: string): string[] {
  const host = bareHost(hostname);
  if (isIP(host)) return [host];
  return host === 'localhost' || host.endsWith('.localhost') ? ['127.0.0.1', '::1'] : [];
}

/** Reads a host, `*.suffix` or IP address, each with an optional port, or a CIDR range; undefined for anything else. */
export function parseHostRule(entry: string): HostRule | undefined {
  if (entry.includes('/')) return ipaddr.isValidCIDR(entry) ? { range: ipaddr.parseCIDR(entry) } : undefined;
  const match = /^(\*\.)?(\[[^\]]+\]|[^:*@?#\\]+)(?::(\d+))?$/.exec(isIP(entry) === 6 ? `[${entry}]` : entry);
  if (!match || !URL.canParse(`http://${match[2]}:${match[3] ?? 80}`)) return undefined;
  const host = bareHost(new URL(`http://${match[2]}`).hostname);
  const port = match[3] ? Number(match[3]) : undefined;
  if (!isIP(host)) return match[1] ? { suffix: `.${host}`, port } : { name: host, port };
  const address = ipaddr.process(host);
  return match[1] ? undefined : { range: [address, address.kind() === 'ipv4' ? 32 : 128], port };
}

function within(address: Address, [network, bits]: [Address, number]): boolean {
  return address.kind() === network.kind() && address.match(network, bits);
}

function bareHost(hostname: string): string {
  return hostname.replace(/^\[|[\].]$/g, '');
}
