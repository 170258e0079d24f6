import type { FastifyInstance } from 'fastify';
import { decodeFileForm, decodeListQuery } from '../../dialects/files/decode.js';
import { encodeDeletion, encodeFile, encodeFileList } from '../../dialects/files/encode.js';
import { sendDownload } from '../download.js';
import { callContext } from '../exchange.js';
import { readForm, withForms } from '../multipart.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import type { Services } from '../services.js';

interface ById {
  Params: { id: string };
}

const DOCS = {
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
} satisfies Record<string, RouteDoc>;

export function fileRoutes(server: FastifyInstance, { files }: Services): void {
  withForms(server, (scope) => {
    scope.post('/v1/files', { config: { requestType: 'file_upload', doc: DOCS.upload } }, (request) => {
      const { tenant } = callContext(request);
      return readForm(request, {
        field: 'file',
        receive: (chunks) => files.receive(tenant, chunks),
        use: async ({ file, fields }) => encodeFile(await file.content.keep(decodeFileForm(file, fields))),
      });
    });
  });

  server.get('/v1/files', { config: { requestType: 'file_list', doc: DOCS.list } }, async (request) =>
    encodeFileList(await files.list(callContext(request).tenant, decodeListQuery(request.query))),
  );

  server.get<ById>('/v1/files/:id', { config: { requestType: 'file_retrieve', doc: DOCS.retrieve } }, async (request) =>
    encodeFile(await files.get(callContext(request).tenant, request.params.id)),
  );

  server.get<ById>(
    '/v1/files/:id/content',
    { config: { requestType: 'file_download', doc: DOCS.download } },
    async (request, reply) => {
      const { tenant } = callContext(request);
      const record = await files.get(tenant, request.params.id);
      await sendDownload(reply, record, files.content(tenant, record));
    },
  );

  server.delete<ById>(
    '/v1/files/:id',
    { config: { requestType: 'file_delete', doc: DOCS.delete } },
    async (request) => {
      await files.delete(callContext(request).tenant, request.params.id);
      return encodeDeletion(request.params.id);
    },
  );
}
