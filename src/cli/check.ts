import { spawnSync } from 'node:child_process';
import type { ProviderSettings } from '../config/provider-settings.js';
import { readConfig } from '../read-config.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine } from './command.js';

export const check: Command = {
  usage: `Usage: modalgate check [--config FILE]

Validates the config and says what is usable. It calls no provider. The exit code is 1 if something is wrong.

${CONFIG_HELP}`,

  async run(args) {
    const config = readConfig(parseCommandLine({ args, options: CONFIG_OPTION }).values.config);
    const providers = Object.entries(config.providers);
    const rows = [
      ['config', 'valid'],
      ['keys', config.keys.length > 0 ? String(config.keys.length) : 'none, so only this machine can call'],
      ...providers.map(([name, settings]) => [`provider ${name}`, describeCredential(settings)]),
      ...(providers.length > 0 ? [] : [['providers', 'none, so only preview/ models answer']]),
      [
        'ffmpeg',
        spawnSync(config.media.converters.ffmpeg, ['-version']).status === 0
          ? 'found'
          : 'not found, so audio and video cannot be converted',
      ],
    ] as [string, string][];
    const width = Math.max(...rows.map(([name]) => name.length));
    for (const [name, state] of rows) console.log(`${name.padEnd(width)}  ${state}`);
    return 0;
  },
};

function describeCredential(settings: ProviderSettings): string {
  if (settings.apiKey) return 'configured, with an API key';
  if (settings.type === 'bedrock')
    return `configured, with ${settings.accessKeyId ? 'AWS keys' : 'the AWS credential chain'}`;
  return settings.type === 'vertex' ? 'configured, with Google credentials' : 'configured, with no key';
}
