import { hash, randomBytes } from 'node:crypto';
import { type Command, parseCommandLine, UsageError } from './command.js';

export const keys: Command = {
  usage: `Usage: modalgate keys new [--name NAME] [--tenant TENANT]

Prints a new client key, and the config entry that holds its hash. The key is stored nowhere.

      --name NAME      What logs call the key. Default: a random name
      --tenant TENANT  Keys of one tenant share files and caches. Default: the name`,

  async run(args) {
    const options = { name: { type: 'string' }, tenant: { type: 'string' } } as const;
    const { values, positionals } = parseCommandLine({ args, options, allowPositionals: true });
    if (positionals.join(' ') !== 'new') throw new UsageError('The only keys command is "new".');

    const key = `mg-${randomBytes(32).toString('base64url')}`;
    const { name = `client-${randomBytes(3).toString('hex')}`, tenant = name } = values;
    console.log(`# Give this key to the client. It is shown only once:
#   ${key}
# Add this entry to the config, and send the gateway SIGHUP:
keys:
  - { name: ${JSON.stringify(name)}, tenant: ${JSON.stringify(tenant)}, sha256: "${hash('sha256', key)}" }`);
    return 0;
  },
};
