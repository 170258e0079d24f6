import { constants } from 'node:os';
import { createApp } from '../app/app.js';
import { readConfig } from '../app/read-config.js';
import type { Config } from '../config/schema.js';
import { ConfigError } from '../core/errors.js';
import { endIfOutputHangs, guardStandardError } from '../telemetry/log-output.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine, UsageError } from './command.js';

export const serve: Command = {
  usage: `Usage: modalgate serve [--config FILE] [--host H] [--port N]

Runs the gateway. With no config, providers are taken from variables such as ANTHROPIC_API_KEY.

${CONFIG_HELP}
      --host H       The address to listen on. Default: 127.0.0.1
  -p, --port N       The port; 0 picks a free one. Default: 4000`,

  async run(args) {
    const options = { ...CONFIG_OPTION, host: { type: 'string' }, port: { type: 'string', short: 'p' } } as const;
    const { values } = parseCommandLine({ args, options });
    if (values.port !== undefined && !(/^\d+$/.test(values.port) && Number(values.port) <= 65535)) {
      throw new UsageError('--port must be a number from 0 to 65535.');
    }
    const read = (): Config => {
      const config = readConfig(values.config);
      const { host = config.server.host, port = config.server.port } = values;
      return { ...config, server: { ...config.server, host, port: Number(port) } };
    };
    const config = read();
    guardStandardError();
    const app = createApp(config, { env: process.env });
    process.on('SIGHUP', () => app.reload(read));
    const url = await app.listen().catch(async (error: NodeJS.ErrnoException) => {
      await app.close();
      if (!error.syscall) throw error;
      const { host, port } = config.server;
      throw new ConfigError(`Cannot listen on ${host}:${port} (${error.code}). Choose another with --host or --port.`);
    });
    const stopping = stopSignal();
    // Standard output is the log, so the greeting goes beside it.
    console.error(greeting(url, config));

    await stopping;
    await app.drain();
    endIfOutputHangs();
    return 0;
  },
};

/** Resolves at the first signal to stop. A second ends the process at once. */
function stopSignal(): Promise<void> {
  let isStopping = false;
  return new Promise((resolve) => {
    const stop = (signal: NodeJS.Signals): void => {
      if (isStopping) process.exit(128 + constants.signals[signal]);
      isStopping = true;
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
}

function greeting(url: string, { keys, server }: Config): string {
  const content = [
    { type: 'text', text: 'Who leads?' },
    { type: 'file', file: { filename: 'scores.csv', file_data: 'data:text/csv,name%2Cscore%0AAda%2C9' } },
  ];
  const body = JSON.stringify({ model: 'preview/anthropic/claude-sonnet-5-5', messages: [{ role: 'user', content }] });
  const playground = server.playground
    ? '\nOpen that in a browser and drop a file on it, to see what each model would receive.'
    : '';
  const key = keys.length > 0 ? ' -H "authorization: Bearer $MODALGATE_API_KEY"' : '';
  return `
modalgate is listening on ${url}${playground}

Try it. A preview/ model needs no provider key:

  curl ${url}/v1/chat/completions -H 'content-type: application/json'${key} -d '${body}'
`;
}
