import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';
import { declareFileRoutes, type FileDocs } from './files.js';

const common = { tag: 'Anthropic Files', error: 'AnthropicError' } as const;

const DOCS: FileDocs = {
  upload: {
    ...common,
    id: 'createAnthropicFile',
    summary: 'Store a file',
    form: 'AnthropicFileForm',
    reply: 'AnthropicFile',
  },
  list: {
    ...common,
    id: 'listAnthropicFiles',
    summary: 'List files, newest first',
    query: 'AnthropicFileListQuery',
    reply: 'AnthropicFileList',
  },
  retrieve: { ...common, id: 'retrieveAnthropicFile', summary: 'Describe a file', reply: 'AnthropicFile' },
  download: { ...common, id: 'downloadAnthropicFile', summary: 'Download a file', replyType: '*/*' },
  delete: {
    ...common,
    id: 'deleteAnthropicFile',
    summary: 'Delete a file and its copies at providers',
    reply: 'AnthropicFileDeletion',
  },
};

export function anthropicFileRoutes(server: FastifyInstance, services: Services): void {
  declareFileRoutes(server, services, '/anthropic/v1/files', DOCS);
}
