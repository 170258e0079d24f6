import type { Config } from './config/schema.js';
import { Gateway } from './gateway/gateway.js';
import { ModelDirectory } from './gateway/models.js';
import { Transport } from './gateway/transport.js';
import { MediaPipeline } from './media/pipeline.js';
import { type BlobCache, MemoryBlobCache } from './storage/blob-cache.js';

/** The gateway without its HTTP server, which is all that the one-line commands need. */
export interface Engine {
  gateway: Gateway;
  close(): Promise<void>;
}

export interface EngineParts {
  memory: BlobCache;
  /** Outlives the process. */
  stored: BlobCache;
}

/** With no `parts`, nothing is written to disk. */
export function createEngine(config: Config, parts?: EngineParts): Engine {
  const memory = parts?.memory ?? new MemoryBlobCache(config.media.cache.memoryBytes);
  const media = new MediaPipeline(config.media, { memory, stored: parts?.stored ?? memory });
  const transport = new Transport();
  return {
    gateway: new Gateway(new ModelDirectory(config), media, transport),
    async close() {
      await Promise.all([media.close(), transport.close()]);
    },
  };
}
