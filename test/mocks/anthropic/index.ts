import { API_KEY, bearer, header } from '../credentials.js';
import { rejectIf } from '../rejection.js';
import type { Provider } from '../types.js';
import { newId } from '../wire.js';
import { anthropicFiles } from './files.js';
import { acceptCount, acceptMessages } from './request.js';

const ERROR_TYPES: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  402: 'billing_error',
  403: 'permission_error',
  404: 'not_found_error',
  409: 'conflict_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  504: 'timeout_error',
  529: 'overloaded_error',
};
const ERROR_CODES = [
  'image_dimensions_too_large',
  'media_processing_failed',
  'file_expired',
  'thread_not_found',
  'thread_already_continued',
];

export const anthropic: Provider = {
  settings: (url) => ({ baseUrl: url, apiKey: API_KEY }),
  authenticate(request, keys) {
    rejectIf(!keys.has(header(request, 'x-api-key') || bearer(request)), 'invalid x-api-key', { status: 401 });
  },
  routes: [
    { method: 'POST', path: /^\/v1\/messages$/, accept: acceptMessages },
    { method: 'POST', path: /^\/v1\/messages\/count_tokens$/, accept: acceptCount },
  ],
  files: anthropicFiles,
  envelope: ({ status, message, code = '' }) => ({
    body: {
      type: 'error',
      error: {
        type: ERROR_TYPES[status] ?? 'api_error',
        message,
        ...(ERROR_CODES.includes(code) && { details: { error_code: code } }),
      },
      request_id: newId('req_'),
    },
  }),
};
