import type { Environment } from '../config/environment.js';
import type { Config } from '../config/schema.js';
import type { RemoteFiles } from '../core/remote-files.js';
import { ServedModels } from '../gateway/call/served-models.js';
import { Transport } from '../gateway/call/transport.js';
import { Gateway } from '../gateway/gateway.js';
import { MendMemory } from '../gateway/mending/mend-memory.js';
import type { GatewayParts } from '../gateway/parts.js';
import { ModelDirectory } from '../gateway/routing/models.js';
import { Router } from '../gateway/routing/router.js';
import { MediaPipeline } from '../media/pipeline.js';
import { Proxies } from '../media/sources/proxies.js';
import { MemoryBlobCache } from '../storage/expiring/blob-cache.js';
import type { StorageServices } from './storage-services.js';

/** The gateway without its HTTP server, which is all that the one-line commands need. */
export interface Engine {
  gateway: Gateway;
  /** The file store of a configured provider, under today's credential. */
  remoteOf(provider: string): RemoteFiles | undefined;
  /** Takes up new providers, aliases, catalog facts and routing. */
  reload(config: Config): void;
  close(): Promise<void>;
}

/** With no `storage`, nothing is written to disk and nothing is uploaded. `env` may name proxies. */
export function createEngine(config: Config, storage?: StorageServices, env?: Environment): Engine {
  const proxies = new Proxies(env);
  const memory = storage?.memory ?? new MemoryBlobCache(config.media.cache.memoryBytes);
  const media = new MediaPipeline(
    config.media,
    {
      memory,
      stored: storage?.conversions ?? memory,
      files: storage?.files,
    },
    proxies,
  );
  const transport = new Transport(proxies);
  const keptResponses = {
    store: storage?.records.uncached() ?? memory,
    ttlMs: config.storage.responseTtlSeconds * 1000,
    maxChainBytes: config.server.maxBodyBytes,
  };
  const partsFor = (current: Config): GatewayParts => {
    const models = new ModelDirectory(current);
    return {
      models,
      servedModels: new ServedModels(models, transport),
      router: new Router(current.routing),
      mends: new MendMemory(),
      media,
      transport,
      copies: storage?.copies,
      responses: storage?.records ?? memory,
      keptResponses,
    };
  };
  const gateway = new Gateway(partsFor(config));
  return {
    gateway,
    remoteOf(provider) {
      const account = gateway.parts.models.account(provider);
      return account?.isConfigured ? transport.filesOf(account) : undefined;
    },
    reload(next) {
      gateway.parts = partsFor(next);
    },
    async close() {
      await Promise.all([media.close(), transport.close()]);
    },
  };
}
