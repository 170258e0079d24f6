import type { Config } from './config/schema.js';
import { Gateway } from './gateway/gateway.js';
import { ModelDirectory } from './gateway/models.js';
import { Transport } from './gateway/transport.js';
import { MediaPipeline } from './media/pipeline.js';
import { MemoryBlobCache } from './storage/blob-cache.js';

/** The gateway without its HTTP server, which is all that the one-line commands need. */
export interface Engine {
  gateway: Gateway;
  close(): Promise<void>;
}

export function createEngine(config: Config): Engine {
  const media = new MediaPipeline(config.media, new MemoryBlobCache(config.media.cache.memoryBytes));
  const transport = new Transport();
  return {
    gateway: new Gateway(new ModelDirectory(config), media, transport),
    async close() {
      await Promise.all([media.close(), transport.close()]);
    },
  };
}
