import type { FastifyInstance } from 'fastify';
import type { Modality } from '../../catalog/profile.js';
import { PREVIEW } from '../../gateway/routing/models.js';
import { routeFor } from '../../gateway/routing/route.js';
import type { Target } from '../../gateway/routing/target.js';
import { callContext } from '../exchange.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { wantsPreviews } from '../previews-query.js';
import type { Services } from '../services.js';

const FEATURES: Readonly<Partial<Record<Modality, string>>> = {
  image: 'vision',
  audio: 'audio_input',
  video: 'video_input',
  pdf: 'pdf',
};

const DOCS = {
  list: {
    id: 'listModels',
    tag: 'Models',
    summary: 'List the models that the key may use',
    query: 'PreviewsQuery',
    reply: 'ModelList',
  },
  retrieve: { id: 'retrieveModel', tag: 'Models', summary: 'Describe a model and what it takes', reply: 'Model' },
} satisfies Record<string, RouteDoc>;

export function modelRoutes(server: FastifyInstance, { gateway }: Services): void {
  server.get('/v1/models', { config: { requestType: 'models', doc: DOCS.list } }, (request) => {
    const { allowance } = callContext(request);
    const permitted = gateway.parts.models
      .list(wantsPreviews(request))
      .filter(({ id }) => allowance.permits(id.replace(PREVIEW, '')));
    return { object: 'list', data: permitted.map(({ id, targets }) => describeModel(id, targets)) };
  });

  server.get<{ Params: { '*': string } }>(
    '/v1/models/*',
    { config: { requestType: 'models', doc: DOCS.retrieve } },
    (request) => {
      const id = request.params['*'];
      return describeModel(id, routeFor(id, gateway.parts.models, callContext(request)).targets);
    },
  );
}

/** An alias takes whatever one of its targets does. */
function describeModel(id: string, targets: Target[]): object {
  const [{ account, profile }] = targets as [Target];
  const input = [...new Set(targets.flatMap((target) => target.profile.input))];
  return {
    id,
    object: 'model',
    created: 0,
    owned_by: account.name,
    context_length: profile.contextTokens,
    architecture: {
      input_modalities: input,
      output_modalities: profile.output,
      features: input.flatMap((modality) => FEATURES[modality] ?? []),
    },
  };
}
