import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { UNLIMITED } from '../core/allowance.js';
import { Cancellation } from '../core/cancellation.js';
import type { ChatRequest, Content } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment } from '../core/media.js';
import { UNCOUNTED } from '../core/memory-lease.js';
import { BytesPayload } from '../core/payload.js';
import { Trace } from '../core/trace.js';
import type { CallContext } from '../gateway/context.js';

/** A request for files named on the command line. Each part goes by its file's name in reports and errors. */
export async function localRequest(
  model: string,
  files: string[],
  question?: string,
): Promise<ChatRequest<Attachment>> {
  const parts: Content<Attachment>[] = await Promise.all(files.map(attach));
  if (question) parts.push({ type: 'text', text: question });
  return { dialect: 'chat', model, stream: true, messages: [{ role: 'user', parts }], tools: [], sampling: {} };
}

export function localContext(policy: CallContext['policy'] = {}): CallContext {
  return {
    tenant: 'default',
    cancellation: new Cancellation(),
    policy,
    allowance: UNLIMITED,
    memory: UNCOUNTED,
    trace: new Trace(),
  };
}

export async function attach(name: string): Promise<Attachment> {
  if (/^(https?|s3|gs):\/\//i.test(name)) {
    return {
      type: 'attachment',
      param: name.split('?')[0] as string,
      source: { type: 'locator', value: name },
      hints: {},
    };
  }
  const bytes = await (name === '-' ? buffer(process.stdin) : readFile(name)).catch((error: NodeJS.ErrnoException) => {
    const why = { ENOENT: 'there is no such file', EISDIR: 'it is a directory' }[error.code ?? ''] ?? error.code;
    throw new GatewayError('invalid_request', `Cannot read ${name}: ${why}.`);
  });
  const source = { type: 'payload', payload: new BytesPayload(bytes) } as const;
  return { type: 'attachment', param: name, source, filename: name === '-' ? undefined : basename(name), hints: {} };
}
