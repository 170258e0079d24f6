import type { AliasSettings } from '../../config/schema.js';
import { GatewayError } from '../../core/errors.js';
import type { CallContext } from '../context.js';
import { type ModelDirectory, PREVIEW } from './models.js';
import type { Target } from './target.js';

/** Where a model name leads, for one caller. */
export interface Route {
  targets: Target[];
  alias?: AliasSettings;
  isPreview: boolean;
  /** Gives a target the caller's own key, if it is at the one provider that the key is for. */
  keyed(target: Target): Target;
}

export function routeFor(
  model: string,
  models: ModelDirectory,
  context: Pick<CallContext, 'allowance' | 'providerKey'>,
): Route {
  const isPreview = model.startsWith(PREVIEW);
  const name = isPreview ? model.slice(PREVIEW.length) : model;
  const alias = models.alias(name);
  const targets = (alias?.targets ?? [name]).map((each) => models.target(each));
  const [first] = targets as [Target];
  const { allowance, providerKey } = context;
  if (!allowance.permits(name) && (alias || !allowance.permits(first.id))) {
    const message = `This key may not use ${alias ? name : first.id}. GET /v1/models lists the models that it may.`;
    throw new GatewayError('model_not_allowed', message, { param: 'model' });
  }
  const keyed = (target: Target): Target =>
    providerKey && target.account === first.account ? target.withKey(providerKey) : target;
  return { targets: targets.map(keyed), alias, isPreview, keyed };
}
