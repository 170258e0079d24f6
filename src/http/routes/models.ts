import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Modality } from '../../catalog/profile.js';
import { invalidRequest } from '../../core/errors.js';
import { parseFields } from '../../dialects/fields.js';
import type { ListedModel } from '../../gateway/routing/models.js';
import type { Target } from '../../gateway/routing/target.js';
import { callContext } from '../exchange.js';
import { anthropicModelsQuerySchema } from '../list-queries.js';
import type { RouteDoc } from '../openapi/route-doc.js';
import { pageOf } from '../paging.js';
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

const ANTHROPIC = { tag: 'Anthropic', error: 'AnthropicError' } as const;
const ANTHROPIC_DOCS = {
  list: {
    ...DOCS.list,
    ...ANTHROPIC,
    id: 'listAnthropicModels',
    query: 'AnthropicModelsQuery',
    reply: 'AnthropicModelList',
  },
  retrieve: { ...ANTHROPIC, id: 'retrieveAnthropicModel', summary: 'Describe a model', reply: 'AnthropicModel' },
} satisfies Record<string, RouteDoc>;

export function modelRoutes(server: FastifyInstance, { gateway }: Services): void {
  for (const [path, docs] of [
    ['/v1/models', DOCS],
    ['/anthropic/v1/models', ANTHROPIC_DOCS],
  ] as const) {
    const isAnthropic = ({ headers }: FastifyRequest): boolean =>
      docs === ANTHROPIC_DOCS || headers['anthropic-version'] !== undefined;

    server.get(path, { config: { requestType: 'models', doc: docs.list } }, async (request) => {
      const models = await gateway.listModels(wantsPreviews(request), callContext(request));
      return isAnthropic(request)
        ? anthropicPage(models, request)
        : { object: 'list', data: models.map(describeModel) };
    });

    server.get<{ Params: { '*': string } }>(
      `${path}/*`,
      { config: { requestType: 'models', doc: docs.retrieve } },
      async (request) => {
        const model = await gateway.findModel(request.params['*'], callContext(request));
        return isAnthropic(request) ? describeAsAnthropic(model) : describeModel(model);
      },
    );
  }
}

function anthropicPage(models: ListedModel[], { query }: FastifyRequest): object {
  const {
    limit,
    after_id: after,
    before_id: before,
  } = parseFields(anthropicModelsQuerySchema, { ...(query as object) });
  if (after && before) throw invalidRequest('after_id', 'cannot be sent with before_id. Page one way at a time.');
  const cursor = before ? { param: 'before_id', id: before, isBackwards: true } : { param: 'after_id', id: after };
  const page = pageOf(models, limit, cursor);
  return { ...page, data: page.data.map(describeAsAnthropic) };
}

/** The epoch is what Anthropic gives for a date of release that is not known. */
function describeAsAnthropic({ id, targets, contextTokens }: ListedModel): object {
  const [{ profile }] = targets as [Target];
  return {
    type: 'model',
    id,
    display_name: id,
    created_at: '1970-01-01T00:00:00Z',
    max_input_tokens: contextTokens ?? profile.contextTokens,
    max_tokens: profile.maxOutputTokens ?? null,
    lifecycle: 'active',
    deprecated_at: null,
    retires_at: null,
    line: null,
    capabilities: null,
  };
}

/** An alias takes whatever one of its targets does. */
function describeModel({ id, targets, contextTokens }: ListedModel): object {
  const [{ account, profile }] = targets as [Target];
  const input = [...new Set(targets.flatMap((target) => target.profile.input))];
  return {
    id,
    object: 'model',
    created: 0,
    owned_by: account.name,
    context_length: contextTokens ?? profile.contextTokens,
    architecture: {
      input_modalities: input,
      output_modalities: profile.output,
      features: input.flatMap((modality) => FEATURES[modality] ?? []),
    },
  };
}
