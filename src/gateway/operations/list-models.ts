import type { CallContext } from '../context.js';
import type { GatewayParts } from '../parts.js';
import { type ListedModel, PREVIEW } from '../routing/models.js';
import { routeFor } from '../routing/route.js';
import type { Target } from '../routing/target.js';

/** What the key may call: aliases, the catalog's models, and those that compatible servers list themselves. */
export async function listModels(
  asPreviews: boolean,
  { allowance }: CallContext,
  { models, servedModels }: GatewayParts,
): Promise<ListedModel[]> {
  const listed = new Map(models.list(asPreviews).map((model) => [model.id, model]));
  for (const model of asPreviews ? [] : await servedModels.list()) {
    if (!listed.has(model.id)) listed.set(model.id, model);
  }
  return [...listed.values()].filter(({ id }) => allowance.permits(id.replace(PREVIEW, '')));
}

export async function findModel(id: string, { allowance }: CallContext, parts: GatewayParts): Promise<ListedModel> {
  const { targets, alias, isPreview } = routeFor(id, parts.models, { allowance });
  const [target] = targets as [Target];
  const served = alias || isPreview || target.traced.isListed ? [] : await parts.servedModels.at(target.account);
  return served.find((model) => model.id === id) ?? { id, targets };
}
