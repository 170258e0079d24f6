import type { FastifyInstance } from 'fastify';
import { MB } from '../../core/units.js';
import { decodeCompletion, decodeUpload } from '../../dialects/files/decode.js';
import { encodePart, encodeUpload } from '../../dialects/files/encode.js';
import { callContext } from '../exchange.js';
import { readForm, withForms } from '../multipart.js';
import { readJsonBody } from '../read-body.js';
import type { Services } from '../services.js';

/** Room for the ids of as many parts as an upload may have. */
const MAX_JSON_BYTES = MB;

interface ById {
  Params: { id: string };
}

export function uploadRoutes(server: FastifyInstance, { uploads }: Services): void {
  const options = { config: { requestType: 'file_upload' } } as const;

  server.post('/v1/uploads', options, async (request) => {
    const wanted = decodeUpload(await readJsonBody(request.raw, MAX_JSON_BYTES));
    return encodeUpload(await uploads.create(callContext(request).tenant, wanted));
  });

  withForms(server, (scope) => {
    scope.post<ById>('/v1/uploads/:id/parts', options, (request) => {
      const { tenant } = callContext(request);
      const { id } = request.params;
      return readForm(request, {
        field: 'data',
        receive: (chunks) => uploads.receivePart(tenant, id, chunks),
        use: async ({ file }) => encodePart(await file.content.keep(), id),
      });
    });
  });

  server.post<ById>('/v1/uploads/:id/complete', options, async (request) => {
    const completion = decodeCompletion(await readJsonBody(request.raw, MAX_JSON_BYTES));
    return encodeUpload(await uploads.complete(callContext(request).tenant, request.params.id, completion));
  });

  server.post<ById>('/v1/uploads/:id/cancel', options, async (request) =>
    encodeUpload(await uploads.cancel(callContext(request).tenant, request.params.id)),
  );
}
