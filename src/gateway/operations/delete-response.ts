import { GatewayError, invalidRequest } from '../../core/errors.js';
import { isObject, parseObject } from '../../core/json.js';
import { KB } from '../../core/units.js';
import { ProviderFailure } from '../../providers/failure.js';
import { resourceUrl } from '../../providers/resource-url.js';
import type { CallContext } from '../context.js';
import { KeptResponses } from '../conversations/kept-responses.js';
import { TenantRecords } from '../conversations/tenant-records.js';
import type { GatewayParts } from '../parts.js';
import type { Account } from '../routing/target.js';

/** The provider holds no such response, or is a server with no route to delete one. */
const NOTHING_TO_DELETE = new Set<unknown>([404, 405, 501]);
const KEY_HEADER = 'x-modalgate-provider-key';

/** False when the tenant has no such response. The provider's copy goes first, so that a failure can be tried again. */
export async function deleteResponse(id: string, context: CallContext, parts: GatewayParts): Promise<boolean> {
  const records = new TenantRecords(parts.responses, context.tenant);
  const kept = new KeptResponses(parts.keptResponses, context.tenant, context.memory);
  const [holder, reply] = await Promise.all([records.holderOf(id), kept.reply(id)]);
  let account = holder === undefined ? undefined : parts.models.account(holder);
  // The caller names no provider here, so its key goes only where it went when the response was made.
  if (account && reply?.links.keyedAt === account.name) {
    if (!context.providerKey) throw invalidRequest(KEY_HEADER, 'is needed, since the response was made with one.');
    account = { ...account, isConfigured: true, callerKey: context.providerKey };
  }
  const wasHeld = account !== undefined && (await deleteAt(account, id, context, parts));
  const output = reply && parseObject(reply.json.toString())?.output;
  await records.forgetItems(Array.isArray(output) ? output.filter(isObject).map((item) => String(item.id)) : []);
  // A server with no route to delete a response would still continue it.
  if (holder !== undefined) await records.disown(id);
  await kept.forget(id);
  return wasHeld || reply !== undefined;
}

async function deleteAt(account: Account, id: string, context: CallContext, parts: GatewayParts): Promise<boolean> {
  const { settings, isConfigured, name } = account;
  if (!isConfigured || !['openai', 'azure', 'xai', 'openai-compatible'].includes(settings.type)) return false;
  try {
    const url = resourceUrl(settings, `responses/${encodeURIComponent(id)}`);
    await (await parts.transport.ask('DELETE', account, url, context.cancellation)).text(KB);
    return true;
  } catch (cause) {
    if (!(cause instanceof ProviderFailure)) throw cause;
    if (NOTHING_TO_DELETE.has(cause.status)) return false;
    const outcome = cause.status ? `answered ${cause.status}` : 'could not be reached';
    throw new GatewayError(
      'upstream_error',
      `The provider ${name} holds the response, and ${outcome}. Nothing was deleted. Try again.`,
    );
  }
}
