import { GatewayError } from '../core/errors.js';
import { Payload } from '../core/payload.js';
import { MB } from '../core/units.js';

export const STALL_MS = 60_000;
/** A provider that has been sent everything may need time to store it. */
const STORING_MS_PER_MB = 500;

/** Runs an upload, and fires its signal when the provider has taken nothing of the payload for `stallMs`. */
export async function whileProgressing<Result>(
  payload: Payload,
  stallMs: number,
  upload: (payload: Payload, stalled: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const giveUp = (): void =>
    controller.abort(new GatewayError('upstream_timeout', `The upload of a file stood still for ${stallMs / 1000} s.`));
  let timer: NodeJS.Timeout | undefined = setTimeout(giveUp, stallMs);
  const onProgress = (isWhole: boolean): void => {
    if (!timer) return;
    clearTimeout(timer);
    timer = setTimeout(giveUp, stallMs + (isWhole ? (STORING_MS_PER_MB * payload.size) / MB : 0));
  };
  try {
    return await upload(new WatchedPayload(payload, onProgress), controller.signal);
  } finally {
    clearTimeout(timer);
    timer = undefined;
  }
}

class WatchedPayload extends Payload {
  constructor(
    private readonly source: Payload,
    private readonly onProgress: (isWhole: boolean) => void,
  ) {
    super(source.size);
    this.knownSha256 = source.knownSha256;
  }

  read(offset: number, length: number): Promise<Buffer> {
    return this.source.read(offset, length);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    let left = this.size;
    for await (const chunk of this.source.chunks()) {
      left -= chunk.length;
      this.onProgress(left === 0);
      yield chunk;
    }
  }
}
