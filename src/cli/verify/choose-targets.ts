import type { ProviderType } from '../../config/provider-settings.js';
import type { Config } from '../../config/schema.js';
import { ModelDirectory, notConfigured } from '../../gateway/routing/models.js';
import type { Target } from '../../gateway/routing/target.js';

/** Inexpensive models that between them take each of a provider's ways of being called. The other types have no fixed ids. */
const SAMPLES: Partial<Record<ProviderType, string[]>> = {
  anthropic: ['claude-sonnet-5-5', 'claude-haiku-4-5'],
  openai: ['gpt-6.2-sol', 'gpt-5.4-mini'],
  gemini: ['gemini-3.8-flash', 'gemini-3.5-flash-lite'],
  vertex: ['gemini-3.8-flash', 'gemini-3.5-flash-lite'],
  bedrock: ['global.anthropic.claude-sonnet-5-5', 'us.amazon.nova-2-lite-v1:0'],
  xai: ['grok-4.7'],
  mistral: ['mistral-medium-latest', 'voxtral-small-latest'],
  cohere: ['command-a-03-2025', 'command-a-vision-07-2025'],
};

/** The named models, where an alias stands for all its targets. With none named, all that the config names, and samples. */
export function chooseTargets(names: string[], config: Config): Target[] {
  const models = new ModelDirectory(config);
  const ids = names.length > 0 ? names.flatMap((name) => models.alias(name)?.targets ?? name) : configuredIds(config);
  const targets = ids.map((id) => models.target(id));
  // One that an alias names is a finding, and is reported with the rest.
  const named = names.filter((name) => !models.alias(name)).map((name) => models.target(name));
  const unconfigured = named.find((target) => !target.account.isConfigured);
  if (unconfigured) throw notConfigured(unconfigured);
  return [...new Map(targets.map((target) => [target.id, target])).values()];
}

function configuredIds({ providers, models, media, catalog }: Config): string[] {
  const described = Object.keys(catalog).filter(
    (id) => !id.includes('*') && Object.hasOwn(providers, id.slice(0, id.indexOf('/'))),
  );
  return [
    ...Object.values(models).flatMap((alias) => alias.targets),
    ...[media.transcriber, media.describer].flatMap((id) => id ?? []),
    ...described,
    ...Object.entries(providers).flatMap(([name, { type }]) =>
      (SAMPLES[type] ?? []).map((model) => `${name}/${model}`),
    ),
  ];
}
