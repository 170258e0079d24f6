import { countAnswer, only } from '../counter.js';
import { bearer } from '../credentials.js';
import { rejectIf } from '../rejection.js';
import type { Provider } from '../types.js';
import { newId } from '../wire.js';
import { bedrockFiles } from './files.js';
import { acceptConverse } from './request.js';
import { AWS_KEYS, verifySignature } from './signature.js';

const KINDS: Record<number, string> = {
  400: 'Validation',
  403: 'AccessDenied',
  404: 'ResourceNotFound',
  408: 'ModelTimeout',
  424: 'ModelError',
  429: 'Throttling',
  503: 'ServiceUnavailable',
};

export const bedrock: Provider = {
  settings: (url) => ({ baseUrl: url, ...AWS_KEYS }),
  authenticate(request, keys) {
    const key = bearer(request);
    if (key)
      rejectIf(!keys.has(key), 'Authentication failed: Please make sure your API Key is valid.', { status: 403 });
    else verifySignature(request);
  },
  routes: [
    {
      method: 'POST',
      path: /^\/model\/(?<id>[^/]+)\/converse(?<stream>-stream)?$/,
      accept: (request, { id = '', stream }) => acceptConverse(request, decodeURIComponent(id), stream !== undefined),
    },
    {
      method: 'POST',
      path: /^\/model\/(?<id>[^/]+)\/count-tokens$/,
      async accept(request, { id = '' }) {
        rejectIf(!id.startsWith('anthropic.'), "The provided model doesn't support counting tokens.");
        const { converse } = only(only(request.body, ['input']).input, ['converse']);
        const body = only(converse, ['messages', 'system', 'toolConfig', 'additionalModelRequestFields']);
        await acceptConverse({ ...request, body }, `global.${decodeURIComponent(id)}`, false);
        return countAnswer('inputTokens');
      },
    },
  ],
  files: bedrockFiles,
  envelope: ({ status, message }) => ({
    body: { message },
    headers: {
      'x-amzn-errortype': `${KINDS[status] ?? 'InternalServer'}Exception:http://internal.amazon.com/coral/com.amazon.bedrock/`,
      'x-amzn-requestid': newId(''),
    },
  }),
};
