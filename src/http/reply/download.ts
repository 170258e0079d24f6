import { once } from 'node:events';
import type { FastifyReply } from 'fastify';
import type { Payload } from '../../core/payload.js';
import { KB } from '../../core/units.js';

/** The types that a browser would run, as a page or as a script. */
const ACTIVE_TYPE = /(html|[/+]xml|xsl|script)$/;

/** What lies between the store and a slow reader's socket. */
const BUFFERED_BYTES = 256 * KB;

export interface Attachment {
  filename: string;
  mime: string;
}

/** Streams a caller's file at the pace it is taken. Until its first byte is in hand, a failure is an ordinary error. */
export async function sendDownload(reply: FastifyReply, attachment: Attachment, content: Payload): Promise<void> {
  const { exchange, method } = reply.request;
  const response = reply.raw;
  await exchange.memory?.reserve(Math.min(content.size, BUFFERED_BYTES));
  const begin = (): void => {
    if (response.headersSent) return;
    reply.hijack();
    response.writeHead(200, {
      ...(reply.getHeaders() as Record<string, string>),
      'content-type': ACTIVE_TYPE.test(attachment.mime) ? 'application/octet-stream' : attachment.mime,
      'content-length': content.size,
      'content-disposition': disposition(attachment.filename),
      'content-security-policy': "sandbox; default-src 'none'",
      'x-content-type-options': 'nosniff',
      'cache-control': 'private, no-store',
    });
  };
  try {
    for await (const chunk of content.chunks()) {
      begin();
      if (method === 'HEAD') break;
      if (!response.write(chunk)) await once(response, 'drain', { signal: exchange.cancellation.signal });
    }
    begin();
    response.end();
  } catch (error) {
    if (!response.headersSent) throw error;
    // A body shorter than its content-length is the only way left to tell the caller.
    exchange.fail(error);
    response.destroy();
  }
}

/** RFC 6266: a plain name for old clients, then the exact one as RFC 5987 encodes it. */
function disposition(filename: string): string {
  const plain = filename.replace(/[^\w .()+,=@-]/gu, '_');
  const exact = encodeURIComponent(filename).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${plain}"; filename*=UTF-8''${exact}`;
}
