import type { AddressInfo } from 'node:net';
import type { DestinationStream } from 'pino';
import { Keyring } from './access/keyring.js';
import { isLoopback } from './access/local-only.js';
import type { Config } from './config/schema.js';
import { ConfigError } from './core/errors.js';
import { createEngine, type Engine } from './engine.js';
import { createServer } from './http/server.js';
import { ensureFormat } from './storage/format.js';
import { createStorageServices } from './storage-services.js';
import { createLogger, logRequest, logTrouble } from './telemetry/log.js';

export interface App {
  /** Starts to accept requests, and resolves to the base URL. */
  listen(): Promise<string>;
  close(): Promise<void>;
}

export interface AppOptions {
  /** Where log lines go. Standard output by default. */
  logTo?: DestinationStream;
}

/** Wires the whole gateway together. Nothing listens until `listen` is called. */
export function createApp(config: Config, options: AppOptions = {}): App {
  const { host, port, allowAnonymous } = config.server;
  const keyring = new Keyring(config.keys);
  if (keyring.isOpen && !isLoopback(host) && !allowAnonymous) {
    throw new ConfigError(
      `With no client keys, anyone who can reach ${host} could spend the providers' credit. Set MODALGATE_API_KEY or add \`keys\`; or set server.allowAnonymous if something in front of the gateway checks callers.`,
    );
  }
  const logger = createLogger(config.log.level, options.logTo);
  const storage = createStorageServices(config, {
    remoteOf: (account) => engine.gateway.remoteFiles(account),
    onError: (error) => logTrouble(logger, error),
    onRedisChange: (isUp) =>
      isUp ? logger.info('Redis is back') : logger.warn('Redis is down; each replica counts alone'),
  });
  const engine: Engine = createEngine(config, storage);
  const server = createServer({
    settings: config.server,
    keyring,
    gateway: engine.gateway,
    files: storage.files,
    uploads: storage.uploads,
    record: (record) => logRequest(logger, record),
  });

  return {
    async listen() {
      await ensureFormat(storage.store);
      storage.sweeper.start();
      await server.listen({ host, port });
      const bound = (server.server.address() as AddressInfo).port;
      const shown = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
      const url = `http://${shown}:${bound}`;
      logger.info({ url }, 'listening');
      return url;
    },
    async close() {
      await server.close();
      await engine.close();
      await storage.close();
    },
  };
}
