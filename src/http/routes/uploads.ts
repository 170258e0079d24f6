import type { FastifyContextConfig, FastifyInstance } from 'fastify';
import { MB } from '../../core/units.js';
import { decodeCompletion, decodeUpload } from '../../dialects/files/decode.js';
import { encodePart, encodeUpload } from '../../dialects/files/encode.js';
import { readForm, withForms } from '../body/multipart.js';
import { readJsonBody } from '../body/read-body.js';
import { callContext } from '../exchange.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import type { Services } from '../services.js';

/** Room for the ids of as many parts as an upload may have. */
const MAX_JSON_BYTES = MB;

interface ById {
  Params: { id: string };
}

const DOCS = {
  create: {
    id: 'createUpload',
    tag: 'Uploads',
    summary: 'Start to send a large file in parts',
    body: 'UploadRequest',
    reply: 'Upload',
  },
  addPart: { id: 'addUploadPart', tag: 'Uploads', summary: 'Send a part', form: 'UploadPartForm', reply: 'UploadPart' },
  complete: {
    id: 'completeUpload',
    tag: 'Uploads',
    summary: 'Join the parts into a file',
    body: 'UploadCompletion',
    reply: 'Upload',
  },
  cancel: { id: 'cancelUpload', tag: 'Uploads', summary: 'Discard an upload and its parts', reply: 'Upload' },
} satisfies Record<string, RouteDoc>;

export function uploadRoutes(server: FastifyInstance, { uploads, writeBufferBytes }: Services): void {
  const options = (doc: RouteDoc): { config: FastifyContextConfig } => ({
    config: { requestType: 'file_upload', doc },
  });

  server.post('/v1/uploads', options(DOCS.create), async (request) => {
    const wanted = decodeUpload(await readJsonBody(request.raw, MAX_JSON_BYTES));
    return encodeUpload(await uploads.create(callContext(request).tenant, wanted));
  });

  withForms(server, (scope) => {
    scope.post<ById>('/v1/uploads/:id/parts', options(DOCS.addPart), (request) => {
      const { tenant } = callContext(request);
      const { id } = request.params;
      return readForm(request, {
        field: 'data',
        held: writeBufferBytes,
        receive: (chunks) => uploads.receivePart(tenant, id, chunks),
        use: async ({ file }) => encodePart(await file.content.keep(), id),
      });
    });
  });

  server.post<ById>('/v1/uploads/:id/complete', options(DOCS.complete), async (request) => {
    const completion = decodeCompletion(await readJsonBody(request.raw, MAX_JSON_BYTES));
    await request.exchange.memory?.reserve(writeBufferBytes(Number.POSITIVE_INFINITY));
    return encodeUpload(await uploads.complete(callContext(request).tenant, request.params.id, completion));
  });

  server.post<ById>('/v1/uploads/:id/cancel', options(DOCS.cancel), async (request) =>
    encodeUpload(await uploads.cancel(callContext(request).tenant, request.params.id)),
  );
}
