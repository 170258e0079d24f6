import { existsSync, readFileSync } from 'node:fs';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, type Node, parseDocument } from 'yaml';
import { ConfigError } from '../core/errors.js';
import { isObject } from '../core/json.js';
import { type Environment, withEnvironment } from './environment.js';
import { type ConfigPath, formatPath, type Problem, problemsOf } from './problems.js';
import { type Config, configSchema } from './schema.js';

const DEFAULT_FILE = 'modalgate.yaml';
const VARIABLE = /\$\{(\w+)(?::-([^}]*))?\}/g;

export interface LoadOptions {
  env?: Environment;
  /** Finds the mistakes that only other parts of the program can see, such as a wrong fact about a model. */
  verify?: (config: Config) => Problem[];
}

/** Reads `file`, or else `MODALGATE_CONFIG`, or else `modalgate.yaml` if there is one. Throws a `ConfigError`. */
export function loadConfig(file: string | undefined, options: LoadOptions = {}): Config {
  const { env = process.env } = options;
  const path = file ?? (env.MODALGATE_CONFIG || (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined));
  return parseConfig(path ? readText(path) : '', path ?? 'the environment', options);
}

function readText(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new ConfigError(`${path}: the file cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
  // PowerShell writes UTF-16. The decoder drops the byte-order mark.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

export function parseConfig(text: string, source: string, { env = process.env, verify }: LoadOptions = {}): Config {
  const lines = new LineCounter();
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), {
    lineCounter: lines,
    prettyErrors: false,
    merge: true,
  });
  const [syntax] = document.errors;
  if (syntax) throw new ConfigError(`${source}:${lines.linePos(syntax.pos[0]).line}: ${syntax.message}`);

  const problems: Problem[] = [];
  const written: unknown = document.toJS() ?? {};
  if (!isObject(written)) throw new ConfigError(`${source}:1: the config must be a mapping of sections.`);
  const parse = (typed: ReadonlySet<string>): ReturnType<typeof configSchema.safeParse> => {
    problems.length = 0;
    const substituted = substitute(written, [], { env, typed, problems }) as typeof written;
    return configSchema.safeParse(withEnvironment(substituted, env));
  };

  let result = parse(new Set());
  if (!result.success) {
    // A variable is text, unless its key wants a number or a boolean.
    const mistyped = result.error.issues.filter(
      (issue) => issue.code === 'invalid_type' && issue.expected !== 'string',
    );
    result = parse(new Set(mistyped.map((issue) => formatPath(issue.path as ConfigPath))));
  }
  if (problems.length === 0)
    problems.push(...(result.success ? (verify?.(result.data) ?? []) : problemsOf(result.error)));
  if (result.success && problems.length === 0) return result.data;

  const describe = ({ path, message }: Problem): string =>
    `${source}:${lines.linePos(offsetOf(document, path)).line}: ${formatPath(path)}: ${message}`;
  throw new ConfigError(problems.map(describe).join('\n'));
}

interface Substitution {
  env: Environment;
  /** The keys whose values are read as JSON. */
  typed: ReadonlySet<string>;
  problems: Problem[];
}

/** Variables are put in after parsing, so that a value can never change the structure. */
function substitute(value: unknown, path: ConfigPath, how: Substitution): unknown {
  if (Array.isArray(value)) return value.map((item, index) => substitute(item, [...path, index], how));
  if (isObject(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, substitute(item, [...path, key], how)]));
  }
  if (typeof value !== 'string') return value;
  const text = value.replace(VARIABLE, (_whole, name: string, fallback?: string) => {
    const found = how.env[name] || fallback;
    if (found === undefined) how.problems.push({ path, message: `the environment variable ${name} is not set` });
    return found ?? '';
  });
  return how.typed.has(formatPath(path)) && /^(true|false|\d+(\.\d+)?)$/.test(text) ? JSON.parse(text) : text;
}

/** Where the key is written, or else the nearest key above it. */
function offsetOf(document: Document, path: ConfigPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const key of path) {
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
      : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    const written = pair?.key ?? node;
    if (!isNode(written)) break;
    offset = (written as Node).range?.[0] ?? offset;
  }
  return offset;
}
