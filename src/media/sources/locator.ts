import { GatewayError } from '../../core/errors.js';
import { BytesPayload, type Payload } from '../../core/payload.js';
import type { Splice } from '../../core/spliced-json.js';
import { decodeBase64, decodePercent } from './encodings.js';
import { parseYouTube, type YouTubeLocator } from './youtube.js';

export interface BucketLocator {
  type: 'bucket';
  scheme: 's3' | 'gs';
  bucket: string;
  /** Literal, as the clouds' own tools take it: never percent-decoded. */
  key: string;
  uri: string;
}

export type Locator =
  | { type: 'inline'; payload: Payload; declaredType?: string }
  | { type: 'url'; url: string }
  | BucketLocator
  | YouTubeLocator;

const MAX_URL_LENGTH = 16 * 1024;
const MAX_PATH_LENGTH = 1024;
const WAY_OUT = 'Send the content as a data URL, or an http(s), s3:// or gs:// URL.';

/** Decides from the value alone where a file is. */
export function parseLocator(value: string | Splice): Locator {
  if (typeof value !== 'string') return inline(value.payload, value.prefix.slice('data:'.length));
  const text = value.trim();
  const scheme = /^([a-z][a-z\d+.-]*):/i.exec(text.slice(0, 32))?.[1]?.toLowerCase();
  if (scheme === 'data') return parseDataUrl(text);
  if (scheme === 'http' || scheme === 'https') return parseWebUrl(text);
  if (scheme === 's3' || scheme === 'gs') return parseBucketUri(scheme, text);
  // One letter before a colon is a Windows drive.
  if (scheme && scheme.length > 1) {
    throw new GatewayError('media_url_blocked', `The gateway does not read "${scheme}:" URLs. ${WAY_OUT}`);
  }
  if (text.length <= MAX_PATH_LENGTH) {
    const video = parseYouTube(text);
    if (video) return video;
    if (looksLikePath(text)) {
      throw new GatewayError(
        'media_url_blocked',
        `This looks like a local path or a URL with no scheme, and the gateway reads neither. ${WAY_OUT}`,
      );
    }
  }
  return inline(new BytesPayload(decodeBase64(text)), '');
}

function looksLikePath(text: string): boolean {
  if (/^(?:[a-z]:|~|\.{1,2}\/)|\\|\.[a-z\d]/i.test(text)) return true;
  // In base64, JPEG, MPEG audio and UTF-16 text also begin with a slash.
  return text.startsWith('/') && !text.endsWith('=') && !/^\/(?:9j\/|\/|\+|v8)/.test(text);
}

/** `head` is what follows `data:`, or nothing. */
function inline(payload: Payload, head: string): Locator {
  const declaredType = head
    .toLowerCase()
    .replace(/;\s*base64\s*|,$/g, '')
    .trim();
  return { type: 'inline', payload, ...(declaredType && { declaredType }) };
}

function parseDataUrl(text: string): Locator {
  const comma = text.indexOf(',');
  if (comma < 0 || comma > MAX_URL_LENGTH) {
    throw new GatewayError('invalid_media', 'The data URL has no comma after its type. Write data:TYPE;base64,DATA.');
  }
  const head = text.slice('data:'.length, comma);
  const isBase64 = head.split(';').some((parameter) => parameter.trim().toLowerCase() === 'base64');
  const decode = isBase64 ? decodeBase64 : decodePercent;
  return inline(new BytesPayload(decode(text.slice(comma + 1))), head);
}

function parseWebUrl(url: string): Locator {
  if (url.length > MAX_URL_LENGTH) {
    throw new GatewayError('invalid_media', `The URL has ${url.length} characters; the limit is ${MAX_URL_LENGTH}.`);
  }
  if (!/^https?:\/\/[^/\\]/i.test(url) || !URL.canParse(url)) {
    throw new GatewayError('invalid_media', 'The URL is malformed. Write it as https://HOST/PATH.');
  }
  return parseYouTube(url) ?? { type: 'url', url };
}

function parseBucketUri(scheme: 's3' | 'gs', text: string): BucketLocator {
  const [, bucket, key] = (text.length <= MAX_URL_LENGTH && /^..:\/\/([a-z\d][\w.-]*)\/(.+)$/i.exec(text)) || [];
  if (!bucket || !key || !isWellFormed(key)) {
    throw new GatewayError('invalid_media', `The URL names no object. Write it as ${scheme}://BUCKET/KEY.`);
  }
  return { type: 'bucket', scheme, bucket, key, uri: `${scheme}://${bucket}/${key}` };
}

const isWellFormed = (text: string): boolean => !/\p{Surrogate}/u.test(text);
