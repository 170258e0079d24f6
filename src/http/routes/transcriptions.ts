import type { FastifyInstance } from 'fastify';
import { KB } from '../../core/units.js';
import { decodeTranscriptionForm } from '../../dialects/transcription/decode.js';
import { encodeTranscript } from '../../dialects/transcription/encode.js';
import { readForm, withForms } from '../body/multipart.js';
import { callContext } from '../exchange.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { reportHeaders } from '../reply/report-headers.js';
import type { Services } from '../services.js';

/** The recording goes to disk as it arrives. */
const SPOOL_BUFFER_BYTES = 128 * KB;

const DOC: RouteDoc = {
  id: 'createTranscription',
  tag: 'Audio',
  summary: 'Transcribe audio or video of any length, with a transcription model or an audio chat model',
  form: 'TranscriptionForm',
  reply: 'Transcription',
};

export function transcriptionRoutes(server: FastifyInstance, { gateway, files }: Services): void {
  withForms(server, (scope) => {
    scope.post(
      '/v1/audio/transcriptions',
      { config: { requestType: 'transcription', callsModel: true, doc: DOC } },
      (request, reply) => {
        const context = callContext(request);
        return readForm(request, {
          field: 'file',
          held: (bytes) => Math.min(bytes, SPOOL_BUFFER_BYTES),
          receive: (chunks) => files.spool(context.tenant, chunks),
          async use({ file: { content, filename, declaredType }, fields }) {
            const form = decodeTranscriptionForm(fields);
            const source = { type: 'payload', payload: content.payload } as const;
            const audio = { type: 'attachment', param: 'file', source, filename, declaredType, hints: {} } as const;
            const { type, body } = encodeTranscript(await gateway.transcribe({ ...form, audio }, context), form);
            reply.headers(reportHeaders(context.trace)).type(`${type}; charset=utf-8`);
            return body;
          },
        });
      },
    );
  });
}
