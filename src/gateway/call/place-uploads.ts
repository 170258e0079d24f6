import { mapConcurrently } from '../../core/concurrency.js';
import { GatewayError } from '../../core/errors.js';
import type { RemoteFiles } from '../../core/remote-files.js';
import { MB } from '../../core/units.js';
import type { Copies } from '../../files/copies.js';
import type { PendingUpload } from '../../media/deliver/conversation-parts.js';
import { ProviderFailure } from '../../providers/failure.js';
import type { CallContext } from '../context.js';
import type { Target } from '../routing/target.js';

const PARALLEL_UPLOADS = 4;
/** A bucket takes a file in parts: two on their way, and one being filled. */
const STAGING_BUFFER_BYTES = 15 * MB;

export interface UploadSite {
  copies: Copies;
  remote: RemoteFiles;
  target: Target;
}

const refOf = ({ part: { delivery } }: PendingUpload): string =>
  delivery.via === 'upload' ? delivery.id : delivery.via === 'inline' ? '' : delivery.uri;

/** Points each part at its copy, making those that are missing. With `refusal`, the copies that it blames are made anew. */
export async function placeUploads(
  uploads: PendingUpload[],
  { copies, remote, target }: UploadSite,
  { tenant, memory, cancellation: { signal } }: CallContext,
  refusal?: ProviderFailure,
): Promise<void> {
  const named = uploads.filter((upload) => refusal?.message.includes(refOf(upload).split('/').at(-1) as string));
  const place = async (upload: PendingUpload): Promise<void> => {
    const { part, payload, isStored, report } = upload;
    const origin = await upload.origin.sha256();
    if (remote.via === 'bucket') memory.take(Math.min(payload.size, STAGING_BUFFER_BYTES));
    const staleRef = refusal && refOf(upload);
    const request = {
      tenant,
      remote,
      account: target.account.callerKey ? undefined : target.account.name,
      payload,
      memory,
      mime: part.mime,
      filename: part.filename,
      origin,
      isStored,
      staleRef,
    };
    const { ref, isNew } = await copies.obtain(request, signal).catch((error: unknown) => {
      // As the provider's failure, a stalled upload lets the next target be tried.
      const isStall = error instanceof GatewayError && error.code === 'upstream_timeout' && !signal.aborted;
      const failure = isStall ? new ProviderFailure('timeout', error.message, { retryable: false }) : error;
      if (failure instanceof ProviderFailure) failure.param = part.param;
      throw failure;
    });
    part.delivery = remote.via === 'upload' ? { via: 'upload', id: ref } : { via: 'bucket', uri: ref };
    report.detected.sha256 = origin;
    if (report.cache !== 'miss') report.cache = isNew ? 'miss' : 'hit';
  };
  await mapConcurrently(named.length > 0 ? named : uploads, PARALLEL_UPLOADS, (upload) => {
    const placing = place(upload);
    // When one fails the request ends, while the others may be about to start their uploads.
    memory.keepUntil(placing);
    return placing;
  });
}
