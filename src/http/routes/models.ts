import type { FastifyInstance } from 'fastify';
import type { Modality } from '../../catalog/profile.js';
import type { Target } from '../../gateway/target.js';
import type { Services } from '../services.js';

const FEATURES: Readonly<Partial<Record<Modality, string>>> = {
  image: 'vision',
  audio: 'audio_input',
  video: 'video_input',
  pdf: 'pdf',
};

export function modelRoutes(server: FastifyInstance, services: Services): void {
  const options = { config: { requestType: 'models' } } as const;

  server.get('/v1/models', options, () => ({
    object: 'list',
    data: services.gateway.models.list().map(({ id, target }) => describeModel(id, target)),
  }));

  server.get<{ Params: { '*': string } }>('/v1/models/*', options, (request) => {
    const id = request.params['*'];
    return describeModel(id, services.gateway.models.route(id).targets[0]);
  });
}

function describeModel(id: string, { account, profile }: Target): object {
  return {
    id,
    object: 'model',
    created: 0,
    owned_by: account.name,
    context_length: profile.contextTokens,
    architecture: {
      input_modalities: profile.input,
      output_modalities: profile.output,
      features: profile.input.flatMap((modality) => FEATURES[modality] ?? []),
    },
  };
}
