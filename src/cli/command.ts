import { readFileSync } from 'node:fs';
import { type ParseArgsConfig, parseArgs } from 'node:util';

export interface Command {
  usage: string;
  /** Resolves to the exit code. */
  run(args: string[]): Promise<number>;
}

/** The command line itself is wrong. */
export class UsageError extends Error {}

export const CONFIG_OPTION = { config: { type: 'string', short: 'c' } } as const;
export const CONFIG_HELP =
  '  -c, --config FILE  The YAML config. Default: $MODALGATE_CONFIG, or ./modalgate.yaml if it exists';

export function parseCommandLine<const Shape extends ParseArgsConfig>(
  shape: Shape,
): ReturnType<typeof parseArgs<Shape>> {
  try {
    return parseArgs(shape);
  } catch (error) {
    throw new UsageError((error as Error).message.split('. To specify')[0]);
  }
}

export function readVersion(): string {
  return JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version;
}

/** File names and model output can hold terminal escapes. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '?');
}
