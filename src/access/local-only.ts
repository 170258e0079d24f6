import { GatewayError } from '../core/errors.js';

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/**
 * Guards a gateway without keys against the web pages that its user visits. Such a page can post to a loopback port,
 * which shows in `Origin`, or point its own name at one, which shows in `Host`.
 */
export function refuseForeignPages({ host = '', origin }: { host?: string; origin?: string }, anyHost: boolean): void {
  const advice = 'This gateway has no client keys, so it answers only its own machine. Configure `keys` to open it up.';
  if (!anyHost && !isLoopback(host.replace(/:\d+$/, ''))) {
    throw new GatewayError('origin_not_allowed', `The Host header is not a loopback name. ${advice}`);
  }
  if (origin !== undefined && origin.replace(/^https?:\/\//, '') !== host) {
    throw new GatewayError('origin_not_allowed', `The request comes from a page on another origin. ${advice}`);
  }
}
