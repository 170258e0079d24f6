import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { FileIndex } from '../../core/file-record.js';
import { anthropicFiles } from '../../dialects/files/anthropic.js';
import type { FilesDialect } from '../../dialects/files/dialect.js';
import { openAiFiles } from '../../dialects/files/openai.js';
import { readForm, withForms } from '../body/multipart.js';
import { callContext } from '../exchange.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { sendDownload } from '../reply/download.js';
import { speaksAnthropic } from '../reply/speaks-anthropic.js';
import type { Services } from '../services.js';

interface ById {
  Params: { id: string };
}

export type FileDocs = Record<'upload' | 'list' | 'retrieve' | 'download' | 'delete', RouteDoc>;

const DOCS: FileDocs = {
  upload: { id: 'createFile', tag: 'Files', summary: 'Store a file', form: 'FileForm', reply: 'StoredFile' },
  list: { id: 'listFiles', tag: 'Files', summary: 'List files', query: 'FileListQuery', reply: 'FileList' },
  retrieve: { id: 'retrieveFile', tag: 'Files', summary: 'Describe a file', reply: 'StoredFile' },
  download: { id: 'downloadFile', tag: 'Files', summary: 'Download a file', replyType: '*/*' },
  delete: {
    id: 'deleteFile',
    tag: 'Files',
    summary: 'Delete a file and its copies at providers',
    reply: 'FileDeletion',
  },
};

export function fileRoutes(server: FastifyInstance, services: Services): void {
  declareFileRoutes(server, services, '/v1/files', DOCS);
}

export function declareFileRoutes(
  server: FastifyInstance,
  { files, writeBufferBytes }: Services,
  path: string,
  docs: FileDocs,
): void {
  withForms(server, (scope) => {
    scope.post(path, { config: { requestType: 'file_upload', doc: docs.upload } }, (request) => {
      const { tenant } = callContext(request);
      const { decodeForm, encodeFile } = dialectOf(request);
      return readForm(request, {
        field: 'file',
        held: writeBufferBytes,
        receive: (chunks) => files.receive(tenant, chunks),
        use: async ({ file, fields }) => encodeFile(await file.content.keep(decodeForm(file, fields))),
      });
    });
  });

  server.get(path, { config: { requestType: 'file_list', doc: docs.list } }, (request) => {
    const { tenant, memory } = callContext(request);
    const counted: FileIndex = {
      list: (...args) => files.list(...args, memory),
      find: (...args) => files.find(...args),
    };
    return dialectOf(request).list(counted, tenant, request.query);
  });

  server.get<ById>(`${path}/:id`, { config: { requestType: 'file_retrieve', doc: docs.retrieve } }, async (request) =>
    dialectOf(request).encodeFile(await files.get(callContext(request).tenant, request.params.id)),
  );

  server.get<ById>(
    `${path}/:id/content`,
    { config: { requestType: 'file_download', doc: docs.download } },
    async (request, reply) => {
      const { tenant } = callContext(request);
      const record = await files.get(tenant, request.params.id);
      await sendDownload(reply, record, files.content(tenant, record));
    },
  );

  server.delete<ById>(`${path}/:id`, { config: { requestType: 'file_delete', doc: docs.delete } }, async (request) => {
    await files.delete(callContext(request).tenant, request.params.id);
    return dialectOf(request).encodeDeletion(request.params.id);
  });
}

function dialectOf(request: FastifyRequest): FilesDialect {
  return speaksAnthropic(request) ? anthropicFiles(request.headers['anthropic-beta']?.toString()) : openAiFiles;
}
