import { GatewayError } from '../../core/errors.js';
import { CookieJar } from './cookie-jar.js';
import type { HostGuard } from './host-guard.js';
import { downloadFormOf } from './share-links.js';
import { basicAuthorization, redirectTarget } from './url-text.js';

/** The operator's headers for a tenant's request to this URL. */
export type HeadersFor = (url: URL) => Record<string, string> | undefined;

/** Where one download has got to, and the credentials that may go there. Every URL in it has passed the guard. */
export class RedirectChain {
  /** As it was written. */
  text: string;
  url: URL;
  /** Whether a link to a viewer was exchanged for the file's. That is done once, since a host may redirect back. */
  isShareLink = false;
  private readonly cookies = new CookieJar();
  /** Those of the first origin. They are dropped for good when the chain leaves it. */
  private credentials: Record<string, string | undefined>;

  constructor(
    start: string,
    private readonly guard: HostGuard,
    headersFor: HeadersFor,
  ) {
    [this.text, this.url] = this.checked(start);
    this.credentials = { authorization: basicAuthorization(this.url), ...headersFor(this.url) };
  }

  get headers(): Record<string, string | undefined> {
    const cookie = [this.credentials.cookie, this.cookies.headerFor(this.url)].filter(Boolean).join('; ');
    return { ...this.credentials, cookie: cookie || undefined };
  }

  follow(location: string, setCookie: string | string[] | undefined): void {
    const from = this.url;
    this.cookies.keep(from, setCookie);
    try {
      [this.text, this.url] = this.checked(redirectTarget(location, from));
    } catch (error) {
      const reason = (error as GatewayError).message;
      throw new GatewayError('media_url_blocked', `${from.host} redirected to a URL that is refused. ${reason}`);
    }
    const authorization = basicAuthorization(this.url) ?? this.credentials.authorization;
    this.credentials = this.url.origin === from.origin ? { ...this.credentials, authorization } : {};
  }

  private checked(given: string): [string, URL] {
    const url = this.guard.check(given);
    const download = this.isShareLink ? undefined : downloadFormOf(given);
    if (!download) return [given, url];
    this.isShareLink = true;
    return [download, this.guard.check(download)];
  }
}
