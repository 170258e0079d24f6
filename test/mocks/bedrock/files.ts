import { createReadStream } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { header } from '../credentials.js';
import { Content, type FileAnswer, type FileCall, type FilesApi } from '../file-store.js';
import { MB } from '../media.js';
import { reject, rejectIf } from '../rejection.js';
import { newId } from '../wire.js';
import { AWS_KEYS, sha256, verifySignature } from './signature.js';

const OBJECT = /^\/(?!model\/)(?<bucket>[^/]+)\/(?<key>.+)$/;

/** Parts come in any order, so they wait on disk. */
interface Session {
  mime: string;
  folder: string;
}

const uriOf = ({ params }: FileCall) => `s3://${params.bucket}/${decodeURIComponent(params.key ?? '')}`;

function sessionOf({ store, query }: FileCall): Session {
  const session = store.sessions.get(query.get('uploadId') ?? '') as Session | undefined;
  return session ?? reject('The specified upload does not exist.', { status: 404, code: 'NoSuchUpload' });
}

async function endSession(call: FileCall): Promise<void> {
  await rm(sessionOf(call).folder, { recursive: true });
  call.store.sessions.delete(call.query.get('uploadId') ?? '');
}

function keep(call: FileCall, content: Content, mime: string): void {
  const { store, params, owner } = call;
  store.buckets.add(`s3://${params.bucket}`);
  store.add(uriOf(call), { ...content.finish(), mime, filename: params.key ?? '', owner });
}

async function put(call: FileCall): Promise<FileAnswer> {
  const { request, query } = call;
  const bytes = await buffer(call.body);
  const hash = sha256(bytes);
  rejectIf(header(request, 'x-amz-content-sha256') !== hash, 'The hash does not match.', {
    code: 'XAmzContentSHA256Mismatch',
  });
  if (query.has('uploadId')) {
    await writeFile(join(sessionOf(call).folder, String(Number(query.get('partNumber')))), bytes);
  } else {
    const content = new Content();
    content.add(bytes);
    keep(call, content, header(request, 'content-type'));
  }
  return { headers: { etag: `"${hash.slice(0, 32)}"` } };
}

async function post(call: FileCall): Promise<FileAnswer> {
  if (call.query.has('uploads')) {
    const id = newId('');
    const folder = await mkdtemp(join(tmpdir(), 'mock-s3-'));
    call.store.sessions.set(id, { mime: header(call.request, 'content-type'), folder });
    return { body: `<InitiateMultipartUploadResult><UploadId>${id}</UploadId></InitiateMultipartUploadResult>` };
  }
  const { mime, folder } = sessionOf(call);
  const content = new Content();
  let previous = Infinity;
  for (const [, number = ''] of String(await buffer(call.body)).matchAll(/<PartNumber>(\d+)</g)) {
    rejectIf(previous < 5 * MB, 'Your proposed upload is smaller than the minimum.', { code: 'EntityTooSmall' });
    const before = content.size;
    previous = (await content.addAll(createReadStream(join(folder, number)))).size - before;
  }
  keep(call, content, mime);
  await endSession(call);
  return { body: '<CompleteMultipartUploadResult><ETag>"whole"</ETag></CompleteMultipartUploadResult>' };
}

async function remove(call: FileCall): Promise<FileAnswer> {
  if (call.query.has('uploadId')) await endSession(call);
  else call.store.files.delete(uriOf(call));
  return { status: 204 };
}

/** S3, with path-style addresses. The mock has one AWS account. */
export const bedrockFiles: FilesApi = {
  ownerOf: () => AWS_KEYS.accessKeyId,
  authenticate: (request) => verifySignature(request, 's3'),
  routes: [
    { method: 'PUT', path: OBJECT, answer: put },
    { method: 'POST', path: OBJECT, answer: post },
    { method: 'DELETE', path: OBJECT, answer: remove },
  ],
  resolve({ uri = '', kind }, store, owner) {
    if (!store.isStaged(uri)) return undefined;
    const file = store.find(uri, owner) ?? reject('Provided S3Location not found');
    rejectIf(
      kind !== 'document' && !file.mime.startsWith(kind),
      'The detected file MIME type does not match the expected type.',
    );
    return file;
  },
  errorBody: (status, message, code = status === 403 ? 'AccessDenied' : 'InternalError') =>
    `<Error><Code>${code}</Code><Message>${message}</Message></Error>`,
};
