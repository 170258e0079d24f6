import { Catalog } from '../../catalog/catalog.js';
import { KEY_VARIABLES } from '../../config/environment.js';
import { PROVIDER_TYPES, providerSettingsSchema } from '../../config/provider-settings.js';
import type { AliasSettings, Config } from '../../config/schema.js';
import { GatewayError } from '../../core/errors.js';
import { createProvider } from '../../providers/create-provider.js';
import { type Account, Target } from './target.js';

export const PREVIEW = 'preview/';
/** Model ids go into URLs, headers and logs. */
const MODEL_ID = /^[\w][\w.:/@+-]{0,255}$/;
/** Callers choose model names, so the memory of them is bounded. */
const MAX_REMEMBERED = 1000;
/** The vendors that are worth listing when none is configured: the others serve the same models, or unknown ones. */
const PREVIEWED = ['anthropic', 'openai', 'gemini', 'bedrock', 'xai', 'mistral', 'cohere'];

export interface ListedModel {
  id: string;
  targets: Target[];
  /** Where the server itself has said. */
  contextTokens?: number;
}

/** Turns the names that callers use into targets. */
export class ModelDirectory {
  private readonly catalog: Catalog;
  /** The configured ones come first, so that a bare id goes to one that can serve it. */
  private readonly accounts = new Map<string, Account>();
  private readonly remembered = new Map<string, Target>();

  constructor(private readonly config: Config) {
    this.catalog = new Catalog(config.catalog);
    for (const [name, settings] of Object.entries(config.providers)) {
      this.accounts.set(name, {
        name,
        settings,
        isConfigured: true,
        provider: createProvider(settings),
        profileOf: (model) => this.catalog.profile(name, settings.type, model),
      });
    }
    for (const type of PROVIDER_TYPES.filter((name) => !this.accounts.has(name))) {
      // A preview shows the URL, and these two have none of their own.
      const baseUrl = type === 'azure' || type === 'openai-compatible' ? 'https://not-configured.invalid' : undefined;
      const settings = providerSettingsSchema.parse({ type, baseUrl });
      this.accounts.set(type, { name: type, settings, isConfigured: false, provider: createProvider(settings) });
    }
  }

  alias(name: string): AliasSettings | undefined {
    return Object.hasOwn(this.config.models, name) ? this.config.models[name] : undefined;
  }

  /** The aliases, and the models of the configured providers. With none configured, previews are all that can answer. */
  list(asPreviews: boolean): ListedModel[] {
    const configured = Object.keys(this.config.providers);
    const prefix = asPreviews || configured.length === 0 ? PREVIEW : '';
    const aliases = Object.entries(this.config.models).map(([name, { targets }]) => ({
      id: prefix + name,
      targets: targets.map((each) => this.target(each)),
    }));
    const models = this.chatModelsAt(prefix ? [...new Set([...configured, ...PREVIEWED])] : configured);
    return [...aliases, ...models.map((target) => ({ id: prefix + target.id, targets: [target] }))];
  }

  /** The models to suggest in an error: the configured providers', or else the main vendors'. */
  alternatives(): Target[] {
    const configured = Object.keys(this.config.providers);
    return this.chatModelsAt(configured.length > 0 ? configured : PREVIEWED);
  }

  configured(): Account[] {
    return [...this.accounts.values()].filter((account) => account.isConfigured);
  }

  account(name: string): Account | undefined {
    return this.accounts.get(name);
  }

  target(name: string): Target {
    let target = this.remembered.get(name);
    if (!target) {
      target = this.find(name);
      if (this.remembered.size >= MAX_REMEMBERED) this.remembered.clear();
      this.remembered.set(name, target);
    }
    return target;
  }

  private chatModelsAt(providers: string[]): Target[] {
    const idsAt = (name: string): string[] =>
      this.catalog.models(name, (this.accounts.get(name) as Account).settings.type).map((model) => `${name}/${model}`);
    return providers
      .flatMap(idsAt)
      .map((id) => this.target(id))
      .filter((target) => target.profile.task === 'chat');
  }

  private find(name: string): Target {
    const [prefix = '', ...rest] = name.split('/');
    const prefixed =
      rest.length > 0 && (this.accounts.get(prefix) ?? (prefix === 'google' && this.accounts.get('gemini')));
    const model = prefixed ? rest.join('/') : name;
    const isWellFormed = MODEL_ID.test(model) && !model.includes('..');
    const owns = (account: Account): boolean => this.catalog.owns(account.name, account.settings.type, model);
    const account = isWellFormed && (prefixed || [...this.accounts.values()].find(owns));
    if (!account) {
      const providers = [...this.accounts.keys()].join(', ');
      const message = `The model ${JSON.stringify(name.slice(0, 100))} is not known. Write it as provider/model, where the provider is one of ${providers}; GET /v1/models lists them.`;
      throw new GatewayError('model_not_found', message, { param: 'model' });
    }
    const { type } = account.settings;
    const { models, media } = this.config;
    const named = [...Object.values(models).flatMap((alias) => alias.targets), media.transcriber, media.describer];
    const isListed = this.catalog.models(account.name, type).includes(model) || named.includes(name);
    return new Target(account, model, this.catalog.profile(account.name, type, model), isListed);
  }
}

export function notConfigured({ account, id }: Target): GatewayError {
  const variable = KEY_VARIABLES[account.name];
  const how = `${variable ? `Set ${variable}, or add` : 'Add'} providers.${account.name} to the config`;
  const message = `The provider ${account.name} is not configured on this gateway. ${how}. To see what would be sent, use ${PREVIEW}${id}.`;
  return new GatewayError('provider_not_configured', message, { param: 'model' });
}
