import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { createApp } from '../../app/app.js';
import { createEngine, type Engine } from '../../app/engine.js';
import { createStorageServices } from '../../app/storage-services.js';
import { type Config, configSchema } from '../../config/schema.js';
import type { JsonObject } from '../../core/json.js';
import { KB } from '../../core/units.js';
import { tenantKey } from '../../files/layout.js';
import { isLedgerEntry } from '../../files/stored-shapes.js';
import { Quarantine } from '../../storage/quarantine.js';
import { GatewayClient } from './gateway-client.js';

const TENANT = 'verify';
/** A stored file over this goes to the provider's own file store, where it has one. */
export const UPLOAD_THRESHOLD_BYTES = 16 * KB;
const UPLOAD_WAIT_MS = 15_000;
const REMOVAL_DEADLINE_MS = 15_000;

/** The fields of the log that a report uses. */
export interface LogLine {
  msg: string;
  request_id?: string;
  model?: string;
  attempts?: number;
  cost_usd?: number | null;
  failures?: { reason?: string }[];
  mend?: string;
  catalog?: Record<string, JsonObject>;
}

/** A copy at a provider that could not be deleted. */
export interface LeftFile {
  provider: string;
  id: string;
}

export interface ProbeGateway {
  client: GatewayClient;
  /** It is whole only once the gateway has closed. */
  log: LogLine[];
  /** Deletes what was uploaded to providers, and resolves to what it could not. */
  close(): Promise<LeftFile[]>;
}

/** The whole gateway on loopback, with the operator's providers and facts, and nothing of a running one's state. */
export async function startProbeGateway(given: Config, dir: string): Promise<ProbeGateway> {
  const key = randomBytes(32).toString('base64url');
  const config: Config = {
    ...configSchema.parse({
      server: { port: 0, playground: false },
      keys: [{ name: TENANT, key }],
      storage: { dir },
      metrics: { token: key },
    }),
    providers: given.providers,
    catalog: given.catalog,
    routing: given.routing,
    media: {
      ...given.media,
      // A stand-in note or a second model would answer for the model under test.
      onError: 'reject',
      transcriber: undefined,
      describer: undefined,
      ocr: 'off',
      uploadThresholdBytes: UPLOAD_THRESHOLD_BYTES,
    },
  };
  const log: LogLine[] = [];
  const app = createApp(config, { env: process.env, logTo: { write: (line) => void log.push(JSON.parse(line)) } });
  const url = await app.listen().catch(async (error: unknown) => {
    await app.close();
    throw error;
  });
  const client = new GatewayClient(url, key);
  return {
    client,
    log,
    async close() {
      // An upload outlives its request. Cut off, it could leave a copy whose id nobody has learnt.
      const deadline = performance.now() + UPLOAD_WAIT_MS;
      while (performance.now() < deadline && (await client.isBusy().catch(() => false))) await sleep(50);
      await client.close();
      await app.close();
      return removeCopies(config);
    },
  };
}

/** A running gateway leaves a failed deletion to its sweeper. Here the ledger is about to go, so each is waited for. */
async function removeCopies(config: Config): Promise<LeftFile[]> {
  const storage = createStorageServices(config, {
    remoteOf: (name) => engine.remoteOf(name),
    onError: () => {},
    onRedisChange: () => {},
  });
  const engine: Engine = createEngine(config, storage, process.env);
  const left: LeftFile[] = [];
  const remove = async (key: string): Promise<void> => {
    const entry = await new Quarantine(storage.store, () => {}).readJson(key, isLedgerEntry);
    if (!entry) return;
    const { account: provider = '', id } = entry;
    await engine
      .remoteOf(provider)
      ?.remove(id, AbortSignal.timeout(REMOVAL_DEADLINE_MS))
      .catch(() => left.push({ provider, id }));
  };
  try {
    const removals: Promise<void>[] = [];
    for await (const { key } of storage.store.list(tenantKey(TENANT, 'copies/'))) removals.push(remove(key));
    await Promise.all(removals);
    return left;
  } finally {
    await Promise.all([engine.close(), storage.close()]);
  }
}
