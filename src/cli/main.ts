#!/usr/bin/env node
import { ConfigError, GatewayError } from '../core/errors.js';
import { type Command, printable, readVersion, UsageError } from './command.js';

/** Each is loaded when it is run, so that none waits for the others' libraries. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ['serve', async () => (await import('./serve.js')).serve],
  ['explain', async () => (await import('./explain.js')).explain],
  ['ask', async () => (await import('./ask.js')).ask],
  ['convert', async () => (await import('./convert.js')).convert],
  ['check', async () => (await import('./check.js')).check],
  ['verify', async () => (await import('./verify/verify.js')).verify],
  ['keys', async () => (await import('./keys.js')).keys],
]);

const USAGE = `modalgate: any file, any model, one request.

Usage: modalgate COMMAND [OPTIONS]

  serve                         Run the gateway, with its playground
  ask MODEL QUESTION [FILE...]  Stream an answer about the files
  explain MODEL FILE...         Show what each file would become for a model
  convert FILE...               Print the files as Markdown
  check                         Validate the config and say what is usable
  verify [MODEL...]             Call the real providers with tiny probes, and say what holds
  keys new                      Make a client key

  -h, --help                    Show this, or a command's own help
  -v, --version                 Show the version

The exit code is 0 on success, 1 on a failure, and 2 when the command line is wrong.`;

async function main([name, ...args]: string[]): Promise<number> {
  if (name === '--version' || name === '-v') {
    console.log(readVersion());
    return 0;
  }
  const wantsHelp = [name, ...args].some((arg) => arg === '--help' || arg === '-h') || name === 'help';
  const command = await COMMANDS.get((name === 'help' ? args[0] : name) ?? '')?.();
  const usage = command?.usage ?? USAGE;
  if (wantsHelp) {
    console.log(usage);
    return 0;
  }
  try {
    if (!command) throw new UsageError(name ? `There is no command ${JSON.stringify(name)}.` : 'A command is needed.');
    return await command.run(args);
  } catch (error) {
    if (!(error instanceof UsageError || error instanceof ConfigError || error instanceof GatewayError)) throw error;
    console.error(printable(`modalgate: ${error.message}${error instanceof UsageError ? `\n\n${usage}` : ''}`));
    return error instanceof UsageError ? 2 : 1;
  }
}

process.exitCode = await main(process.argv.slice(2));
