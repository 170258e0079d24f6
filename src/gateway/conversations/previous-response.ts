import type { CallContext } from '../context.js';
import type { GatewayParts } from '../parts.js';
import type { Route } from '../routing/route.js';
import { KeptResponses, linksAfter, type Turn } from './kept-responses.js';
import { TenantRecords } from './tenant-records.js';

/** How a request goes on from an earlier response. Without `turns`, the provider holds it and is sent its id. */
export interface Previous {
  earlier: string[];
  turns?: Turn[];
}

/** With no `route`, as for a count of tokens, the turns are wanted whoever holds them. */
export async function findPrevious(
  id: string,
  route: Route | undefined,
  { tenant, memory }: CallContext,
  parts: GatewayParts,
): Promise<Previous> {
  const kept = new KeptResponses(parts.keptResponses, tenant, memory);
  const holder = await new TenantRecords(parts.responses, tenant).holderOf(id);
  const isHeld = route?.targets.some((target) => target.account.name === holder && target.speaks('responses'));
  return isHeld ? { earlier: linksAfter(id, (await kept.reply(id))?.links) } : kept.chain(id, holder);
}
