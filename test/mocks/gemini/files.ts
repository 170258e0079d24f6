import { json } from 'node:stream/consumers';
import { z } from 'zod';
import { bearer, header } from '../credentials.js';
import {
  Content,
  type FileAnswer,
  type FileCall,
  type FileStore,
  type FilesApi,
  type MockFile,
} from '../file-store.js';
import { MB } from '../media.js';
import { parse, reject, rejectIf } from '../rejection.js';
import { newId } from '../wire.js';

export const FILE_URI_PREFIX = 'https://generativelanguage.googleapis.com/v1beta/';
const FILE_PATH = /^\/v1(beta)?\/(?<name>files\/[^/]+)$/;

const startShape = z.strictObject({
  file: z.strictObject({ mimeType: z.string(), displayName: z.string().max(512), sizeBytes: z.string() }).partial(),
});

interface Session extends Pick<MockFile, 'size' | 'mime' | 'filename' | 'owner'> {
  content: Content;
}

async function start({ request, body, store, owner }: FileCall): Promise<FileAnswer> {
  const upload = (name: string) => header(request, `x-goog-upload-${name}`);
  rejectIf(upload('protocol') !== 'resumable' || upload('command') !== 'start', 'Expected a resumable upload.');
  const { file } = parse(startShape, await json(body), (name) => `Unknown name "${name}"`);
  const size = Number(upload('header-content-length'));
  rejectIf(!(size > 0 && size <= 2048 * MB), 'The file must have from 1 byte to 2 GiB.');
  const id = newId('');
  const mime = upload('header-content-type');
  store.sessions.set(id, { size, mime, filename: file.displayName ?? '', owner, content: new Content() });
  const url = `http://${header(request, 'host')}/upload/v1beta/files?upload_id=${id}&upload_protocol=resumable`;
  return { headers: { 'x-goog-upload-url': url, 'x-goog-upload-status': 'active' } };
}

async function append({ request, body, query, store }: FileCall): Promise<FileAnswer> {
  const id = query.get('upload_id') ?? '';
  const { content, ...facts } =
    (store.sessions.get(id) as Session | undefined) ?? reject('No such upload.', { status: 404 });
  rejectIf(header(request, 'x-goog-upload-offset') !== String(content.size), 'The offset is not the size so far.');
  await content.addAll(body);
  if (!header(request, 'x-goog-upload-command').includes('finalize')) {
    rejectIf(content.size % (8 * MB), 'A chunk must be a multiple of 8 MiB.');
    return { headers: { 'x-goog-upload-status': 'active' } };
  }
  rejectIf(content.size !== facts.size, 'The upload is not of the declared size.');
  store.sessions.delete(id);
  const name = `files/${id.toLowerCase()}`;
  const { failProcessing: failed, processingPolls: pollsLeft = failed ? 1 : 0 } = store.faults;
  const file = store.add(name, { ...facts, ...content.finish(), expiresIn: 48 * 3600, pollsLeft, failed });
  return { headers: { 'x-goog-upload-status': 'final' }, body: { file: describe(name, file) } };
}

function stateOf({ pollsLeft, failed }: MockFile): string {
  if (pollsLeft) return 'PROCESSING';
  return failed ? 'FAILED' : 'ACTIVE';
}

function describe(name: string, file: MockFile): object {
  const state = stateOf(file);
  return {
    name,
    uri: FILE_URI_PREFIX + name,
    displayName: file.filename,
    mimeType: file.mime,
    sizeBytes: String(file.size),
    expirationTime: new Date(file.expiresAt ?? 0),
    state,
    ...(state === 'FAILED' && { error: { code: 13, message: 'The file failed to be processed.' } }),
  };
}

function find(store: FileStore, name: string, owner: string): MockFile {
  const message = `You do not have permission to access the File ${name.slice('files/'.length)} or it may not exist.`;
  return store.find(name, owner) ?? reject(message, { status: 403 });
}

export const geminiFiles: FilesApi = {
  ownerOf: (request) => header(request, 'x-goog-api-key'),
  routes: [
    {
      method: 'POST',
      path: /^\/upload\/v1beta\/files$/,
      answer: (call) => (call.query.has('upload_id') ? append(call) : start(call)),
    },
    {
      method: 'GET',
      path: FILE_PATH,
      async answer({ params: { name = '' }, store, owner }) {
        const file = find(store, name, owner);
        const body = describe(name, file);
        if (file.pollsLeft) file.pollsLeft--;
        return { body };
      },
    },
    {
      method: 'DELETE',
      path: FILE_PATH,
      async answer({ params: { name = '' }, store, owner }) {
        find(store, name, owner);
        store.files.delete(name);
        return { body: {} };
      },
    },
  ],
  resolve(media, store, owner) {
    if (!media.uri?.startsWith(FILE_URI_PREFIX)) return undefined;
    const name = media.uri.slice(FILE_URI_PREFIX.length);
    const file = find(store, name, owner);
    rejectIf(
      stateOf(file) !== 'ACTIVE',
      `The File ${name.slice('files/'.length)} is not in an ACTIVE state and usage is not allowed.`,
    );
    rejectIf(
      media.mime && media.mime.split('/')[0] !== file.mime.split('/')[0],
      `Unable to process input ${media.kind}.`,
    );
    media.fileId = name;
    return file;
  },
};

/** Cloud Storage's JSON API. */
export const vertexFiles: FilesApi = {
  ownerOf: bearer,
  authenticate: (request, keys) => rejectIf(!keys.has(bearer(request)), 'Invalid Credentials', { status: 401 }),
  routes: [
    {
      method: 'POST',
      path: /^\/upload\/storage\/v1\/b\/(?<bucket>[^/]+)\/o$/,
      async answer({ request, body, params: { bucket }, query, store, owner }) {
        const name = query.get('name') ?? reject('Required parameter: name');
        rejectIf(query.get('uploadType') !== 'media', 'Unsupported uploadType.');
        const content = (await new Content().addAll(body)).finish();
        store.buckets.add(`gs://${bucket}`);
        store.add(`gs://${bucket}/${name}`, {
          ...content,
          mime: header(request, 'content-type'),
          filename: name,
          owner,
        });
        return { body: { kind: 'storage#object', bucket, name, size: String(content.size) } };
      },
    },
    {
      method: 'DELETE',
      path: /^\/storage\/v1\/b\/(?<bucket>[^/]+)\/o\/(?<name>[^/]+)$/,
      async answer({ params: { bucket, name = '' }, store, owner }) {
        const uri = `gs://${bucket}/${decodeURIComponent(name)}`;
        findObject(store, uri, owner);
        store.files.delete(uri);
        return { status: 204 };
      },
    },
  ],
  resolve: ({ uri = '' }, store, owner) => (store.isStaged(uri) ? findObject(store, uri, owner) : undefined),
};

function findObject(store: FileStore, uri: string, owner: string): MockFile {
  return store.find(uri, owner) ?? reject(`No such object: ${uri.slice('gs://'.length)}`, { status: 404 });
}
