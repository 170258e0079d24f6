import { countAnswer, only } from '../counter.js';
import { API_KEY, bearer, header } from '../credentials.js';
import { type Rejection, rejectIf } from '../rejection.js';
import type { Provider, Route } from '../types.js';
import { geminiFiles, vertexFiles } from './files.js';
import type { Host } from './media.js';
import { acceptGenerate } from './request.js';

const STATUSES: Record<number, string> = {
  400: 'INVALID_ARGUMENT',
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  429: 'RESOURCE_EXHAUSTED',
  503: 'UNAVAILABLE',
  504: 'DEADLINE_EXCEEDED',
};

function envelope({ status, message, code }: Rejection): { body: unknown } {
  const details =
    code === 'API_KEY_INVALID' ? [{ '@type': 'type.googleapis.com/google.rpc.ErrorInfo', reason: code }] : undefined;
  return { body: { error: { code: status, message, status: STATUSES[status] ?? 'INTERNAL', details } } };
}

function generateRoute(host: Host, prefix: string): Route {
  return {
    method: 'POST',
    path: new RegExp(`^${prefix}/models/(?<model>[^/:]+):(?<verb>generateContent|streamGenerateContent)$`),
    accept: (request, { model = '', verb }) => acceptGenerate(host, request, model, verb !== 'generateContent'),
  };
}

function countRoute(host: Host, prefix: string): Route {
  const prompt = ['contents', 'systemInstruction', 'tools', 'generationConfig'];
  return {
    method: 'POST',
    path: new RegExp(`^${prefix}/models/(?<id>[^/:]+):countTokens$`),
    async accept(request, { id = '' }) {
      const top = only(request.body, host === 'vertex' ? prompt : ['contents', 'generateContentRequest']);
      const wrapped = top.generateContentRequest;
      const { model, ...body } = wrapped ? only(wrapped, [...prompt, 'model', 'toolConfig']) : top;
      rejectIf(wrapped && model !== `models/${id}`, 'generate_content_request.model: model is not specified');
      await acceptGenerate(host, { ...request, body }, id, false);
      return countAnswer('totalTokens');
    },
  };
}

export const gemini: Provider = {
  settings: (url) => ({ baseUrl: url, apiKey: API_KEY }),
  authenticate(request, keys) {
    rejectIf(!keys.has(header(request, 'x-goog-api-key')), 'API key not valid. Please pass a valid API key.', {
      code: 'API_KEY_INVALID',
    });
  },
  routes: [generateRoute, countRoute].map((route) => route('gemini', '/v1(beta)?')),
  files: geminiFiles,
  envelope,
};

export const vertex: Provider = {
  settings: (url) => ({ baseUrl: url, project: 'mock-project', accessToken: API_KEY }),
  authenticate(request, keys) {
    const key = request.path.includes('/projects/') ? bearer(request) : header(request, 'x-goog-api-key');
    rejectIf(!keys.has(key), 'Request had invalid authentication credentials.', { status: 401 });
  },
  routes: [generateRoute, countRoute].map((route) =>
    route('vertex', '/v1(beta1)?(/projects/[^/]+/locations/[^/]+)?/publishers/google'),
  ),
  files: vertexFiles,
  envelope,
};
