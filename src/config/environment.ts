import { isObject, type JsonObject } from '../core/json.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** The variable that holds each vendor's key. */
export const KEY_VARIABLES: Readonly<Record<string, string>> = {
  openai: 'OPENAI_API_KEY',
  anthropic: 'ANTHROPIC_API_KEY',
  gemini: 'GEMINI_API_KEY',
  xai: 'XAI_API_KEY',
  mistral: 'MISTRAL_API_KEY',
  cohere: 'COHERE_API_KEY',
  bedrock: 'AWS_BEARER_TOKEN_BEDROCK',
};

/** Fills the sections that the config leaves out from the usual variables. An empty section counts as left out. */
export function withEnvironment(config: JsonObject, env: Environment): JsonObject {
  const given = Object.fromEntries(Object.entries(config).filter(([, section]) => section !== null));
  const keys = env.MODALGATE_API_KEY ? [{ name: 'default', key: env.MODALGATE_API_KEY }] : [];
  return { providers: providersFrom(env), keys, redis: env.REDIS_URL ? { url: env.REDIS_URL } : undefined, ...given };
}

function providersFrom(env: Environment): JsonObject {
  const providers: JsonObject = {};
  for (const [name, variable] of Object.entries(KEY_VARIABLES)) {
    if (env[variable]) providers[name] = { apiKey: env[variable] };
  }
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined;
  if (isObject(providers.bedrock)) {
    providers.bedrock.region = region;
  } else if (region && env.AWS_ACCESS_KEY_ID && env.AWS_SECRET_ACCESS_KEY) {
    providers.bedrock = {
      region,
      accessKeyId: env.AWS_ACCESS_KEY_ID,
      secretAccessKey: env.AWS_SECRET_ACCESS_KEY,
      sessionToken: env.AWS_SESSION_TOKEN || undefined,
    };
  }
  return providers;
}
