import type { AddressInfo } from 'node:net';
import { isDeepStrictEqual } from 'node:util';
import type { DestinationStream, Logger } from 'pino';
import { openCounters } from '../access/counters.js';
import { Keyring } from '../access/keyring.js';
import { isLoopback } from '../access/local-only.js';
import { loadPriceList } from '../catalog/prices.js';
import type { Environment } from '../config/environment.js';
import type { Config } from '../config/schema.js';
import { ConfigError } from '../core/errors.js';
import { processMemoryBytes } from '../core/process-memory.js';
import { formatBytes } from '../core/units.js';
import { checkOrigins } from '../http/admission/cors.js';
import { InFlightRequests } from '../http/admission/in-flight-requests.js';
import { MemoryBudget } from '../http/admission/memory-budget.js';
import { createServer } from '../http/server.js';
import { type ServiceState, watchService } from '../http/service-state.js';
import type { Services } from '../http/services.js';
import { isKnownType } from '../media/formats/lookup.js';
import { writeBufferBytes } from '../storage/objects/write-buffers.js';
import { createLogger, logTrouble } from '../telemetry/log.js';
import { droppedLogLines } from '../telemetry/log-output.js';
import { createTelemetry } from '../telemetry/telemetry.js';
import { createEngine, type Engine } from './engine.js';
import { createStorageServices } from './storage-services.js';

/** The most of the process's memory that requests can be given without risking its life. */
const MAX_BUDGET_SHARE = 1 / 3;
const NEED_RESTART = ['server', 'storage', 'redis', 'media', 'metrics', 'log'] as const;

export interface App {
  /** Starts to accept requests, and resolves to the base URL. */
  listen(): Promise<string>;
  /** Takes up new keys, aliases, providers, catalog facts and routing. If `read` throws, that is logged and nothing changes. */
  reload(read: () => Config): void;
  /** Refuses new requests, gives those in flight `server.drainSeconds` to finish, and closes. */
  drain(): Promise<void>;
  /** Drops every connection at once, and saves what is unsaved. */
  close(): Promise<void>;
}

export interface AppOptions {
  /** Where log lines go. Standard output by default. */
  logTo?: DestinationStream;
  /** Where HTTPS_PROXY, HTTP_PROXY and NO_PROXY are read from. With none, no proxy is used. */
  env?: Environment;
}

/** Wires the whole gateway together. Nothing listens until `listen` is called. */
export function createApp(config: Config, options: AppOptions = {}): App {
  const { host, port, allowAnonymous } = config.server;
  if (config.keys.length === 0 && !isLoopback(host) && !allowAnonymous) {
    throw new ConfigError(
      `With no client keys, anyone who can reach ${host} could spend the providers' credit. Set MODALGATE_API_KEY or add \`keys\`; or set server.allowAnonymous if something in front of the gateway checks callers.`,
    );
  }
  checkOrigins(config.server.cors.origins, config.keys.length > 0);
  const logger = createLogger(config.log.level, options.logTo);
  const onError = (error: unknown): void => logTrouble(logger, error);
  let isCountingAlone = false;
  const storage = createStorageServices(config, {
    remoteOf: (name) => engine.remoteOf(name),
    onError,
    onRedisChange(isUp, error) {
      isCountingAlone = !isUp;
      if (isUp) logger.info('Redis is back');
      else logger.warn({ problem: (error as Error).message }, 'Redis is down; each replica counts alone');
    },
  });
  const engine: Engine = createEngine(config, storage, options.env);
  const counters = openCounters(storage.cache, storage.store, onError);
  const budget = new MemoryBudget(
    usableBudget(config.server.maxBytesInFlight, logger),
    config.server.queueSeconds * 1000,
  );
  const inFlight = new InFlightRequests(config.server, onError);
  const checkedRedis = watchService(() => storage.cache.check());
  const redisState = config.redis && (async (): Promise<ServiceState> => (isCountingAlone ? 'down' : checkedRedis()));
  const telemetry = createTelemetry(
    config,
    logger,
    {
      bytesInFlight: () => budget.used,
      maxBytesInFlight: budget.limit,
      memoryPressure: () => budget.pressure.level,
      isRedisUp: redisState && (async () => (await redisState()) === 'up'),
      converterQueues: () => engine.gateway.parts.media.queues(),
      droppedLogLines,
    },
    isKnownType,
  );
  const services: Services = {
    settings: config.server,
    keyring: new Keyring(config.keys),
    counters,
    gateway: engine.gateway,
    files: storage.files,
    uploads: storage.uploads,
    telemetry,
    budget,
    inFlight,
    writeBufferBytes: (size) => writeBufferBytes(config.storage, size),
    states: { storage: watchService(() => storage.store.check()), redis: redisState },
  };
  const server = createServer(services);
  const close = async (): Promise<void> => {
    await server.close();
    await inFlight.close();
    await Promise.all([engine.close(), counters.close(), telemetry.close()]);
    await storage.close();
  };

  return {
    async listen() {
      // Left to the first call, the price list would hold up every other request for tens of milliseconds.
      await Promise.all([storage.start(), loadPriceList()]);
      await server.listen({ host, port });
      const bound = (server.server.address() as AddressInfo).port;
      const shown = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
      const url = `http://${shown}:${bound}`;
      logger.info({ url }, 'listening');
      return url;
    },
    reload(read) {
      try {
        const next = read();
        if (next.keys.length === 0 && !services.keyring.isOpen) {
          throw new ConfigError(
            'keys: it has none, which would open the gateway to anyone. Restart it if that is meant.',
          );
        }
        engine.reload(next);
        services.keyring = new Keyring(next.keys);
        const ignored = NEED_RESTART.filter((section) => !isDeepStrictEqual(next[section], config[section]));
        logger[ignored.length > 0 ? 'warn' : 'info']({ needs_restart: ignored }, 'config reloaded');
      } catch (error) {
        if (error instanceof ConfigError)
          logger.error({ problem: error.message }, 'config not reloaded; the old one stays');
        else onError(error);
      }
    },
    async drain() {
      logger.info({ drain_seconds: config.server.drainSeconds }, 'draining');
      await inFlight.drain(() => server.server.closeIdleConnections());
      await close();
    },
    close,
  };
}

function usableBudget(configured: number, logger: Logger): number {
  const most = Math.floor(processMemoryBytes() * MAX_BUDGET_SHARE);
  if (configured <= most) return configured;
  logger.warn(
    `server.maxBytesInFlight is more than this process can hold, so ${formatBytes(most)} is used. Give it more memory, or a larger --max-old-space-size.`,
  );
  return most;
}
