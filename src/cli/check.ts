import { spawnSync } from 'node:child_process';
import { readConfig } from '../app/read-config.js';
import { findAudioTariff } from '../catalog/prices.js';
import type { ProviderSettings } from '../config/provider-settings.js';
import type { Config } from '../config/schema.js';
import { ConfigError, GatewayError } from '../core/errors.js';
import { ModelDirectory } from '../gateway/routing/models.js';
import { findOcrEngine } from '../media/run/ocr-engine.js';
import { readFormat } from '../storage/objects/format.js';
import { openStore } from '../storage/objects/open-store.js';
import { RedisConnection } from '../storage/shared-state/redis-connection.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine } from './command.js';
import { formatTable } from './table.js';

export const check: Command = {
  usage: `Usage: modalgate check [--config FILE]

Validates the config and says what is usable, and which models have no price. It calls no provider and creates nothing.
The exit code is 1 if something is wrong.

${CONFIG_HELP}`,

  async run(args) {
    const config = readConfig(parseCommandLine({ args, options: CONFIG_OPTION }).values.config);
    const providers = Object.entries(config.providers);
    const [storage, redis] = await Promise.all([examine(describeStorage(config)), examine(describeRedis(config))]);
    const rows = [
      ['config', 'valid'],
      ['keys', config.keys.length > 0 ? String(config.keys.length) : 'none, so only this machine can call'],
      ...providers.map(([name, settings]) => [`provider ${name}`, describeCredential(settings)]),
      ...(providers.length > 0 ? [] : [['providers', 'none, so only preview/ models answer']]),
      ...(providers.length > 0 ? [['prices', await describePrices(config)]] : []),
      ['storage', storage.state],
      ['redis', redis.state],
      [
        'ffmpeg',
        spawnSync(config.media.converters.ffmpeg, ['-version']).status === 0
          ? 'found'
          : 'not found, so audio and video cannot be converted',
      ],
      ['ocr', await describeOcr(config)],
    ] as [string, string][];
    console.log(formatTable(rows).join('\n'));
    return storage.isUsable && redis.isUsable ? 0 : 1;
  },
};

async function describeOcr({ media }: Config): Promise<string> {
  if (media.ocr === 'off') return 'off';
  const { name, version, languages } = await findOcrEngine();
  const advice = name === 'tesseract' ? '' : '. Install tesseract for more speed and other languages';
  return `${name} ${version}, with ${languages.join(', ')}${advice}`;
}

function describeCredential(settings: ProviderSettings): string {
  if (settings.apiKey) return 'configured, with an API key';
  if (settings.type === 'bedrock')
    return `configured, with ${settings.accessKeyId ? 'AWS keys' : 'the AWS credential chain'}`;
  return settings.type === 'vertex' ? 'configured, with Google credentials' : 'configured, with no key';
}

/** Covers the configured providers' listed models, and those that the config names. */
async function describePrices(config: Config): Promise<string> {
  const models = new ModelDirectory(config);
  const { transcriber, describer } = config.media;
  const secondModels = [transcriber, describer].flatMap((name) => (name ? models.target(name) : []));
  const named = Object.values(config.models).flatMap(({ targets }) => targets.map((name) => models.target(name)));
  const unpriced = new Set<string>();
  for (const target of [...models.alternatives(), ...named, ...secondModels]) {
    const { account, model, profile } = target;
    const byTime = profile.task !== 'chat' && (await findAudioTariff(account.settings.type, model, profile));
    if (account.isConfigured && !byTime && !(await target.tariff())) unpriced.add(target.id);
  }
  if (unpriced.size === 0) return 'known for every listed model';
  return `not known for ${[...unpriced].join(', ')}. A key with a budget cannot use a model until it has a \`price\` in the catalog`;
}

async function examine(description: Promise<string>): Promise<{ isUsable: boolean; state: string }> {
  try {
    return { isUsable: true, state: await description };
  } catch (error) {
    if (!(error instanceof GatewayError || error instanceof ConfigError)) throw error;
    return { isUsable: false, state: `not usable: ${error.message.replace(/^storage: /, '')}` };
  }
}

async function describeStorage({ storage }: Config): Promise<string> {
  const store = openStore(storage);
  try {
    await store.check();
    const version = await readFormat(store);
    const place = storage.s3 ? `bucket ${storage.s3.bucket}` : `directory ${storage.dir}`;
    return `usable: ${place}, ${version === undefined ? 'not used yet' : `format version ${version}`}`;
  } finally {
    await store.close();
  }
}

async function describeRedis({ redis }: Config): Promise<string> {
  if (!redis) return 'not configured, so the cache is in memory';
  const connection = new RedisConnection(redis);
  return `usable: ${await connection.describe().finally(() => connection.close())}`;
}
