import type { Environment } from '../config/environment.js';
import { loadConfig, parseConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { verifyConfig } from './verify-config.js';

/** Reads and checks `file`, or else `MODALGATE_CONFIG`, `modalgate.yaml` or the environment. Throws a `ConfigError`. */
export function readConfig(file?: string, env?: Environment): Config {
  return loadConfig(file, { env, verify: verifyConfig });
}

/** The same for YAML or JSON text. */
export function readConfigText(text: string, env?: Environment): Config {
  return parseConfig(text, 'config', { env, verify: verifyConfig });
}
