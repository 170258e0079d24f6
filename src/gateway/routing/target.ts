import { findTariff, type Tariff } from '../../catalog/prices.js';
import type { ModelProfile } from '../../catalog/profile.js';
import type { ProviderSettings } from '../../config/provider-settings.js';
import type { DialectName } from '../../core/conversation.js';
import type { TracedTarget } from '../../core/trace.js';
import type { Provider } from '../../providers/provider.js';

/** One entry of the config's `providers`, or a vendor that is known and has no entry. */
export interface Account {
  name: string;
  settings: ProviderSettings;
  isConfigured: boolean;
  provider: Provider;
  /** Takes the place of the configured credential, for one request. */
  callerKey?: string;
}

/** One model at one provider. */
export class Target {
  /** `provider/model`. */
  readonly id: string;
  readonly traced: TracedTarget;
  #tariff?: Promise<Tariff | undefined>;

  constructor(
    readonly account: Account,
    readonly model: string,
    readonly profile: ModelProfile,
    isListed: boolean,
  ) {
    this.id = `${account.name}/${model}`;
    this.traced = { id: this.id, provider: account.name, providerType: account.settings.type, model, isListed };
  }

  speaks(dialect: DialectName): boolean {
    return this.account.provider.speaks?.(dialect, this.profile) ?? false;
  }

  tariff(): Promise<Tariff | undefined> {
    this.#tariff ??= findTariff(this.account.settings.type, this.model, this.profile);
    return this.#tariff;
  }

  /** A key is enough to reach a vendor that has no entry, if the vendor has an address of its own. */
  withKey(callerKey: string): Target {
    const isConfigured = this.account.isConfigured || this.account.settings.baseUrl === undefined;
    const keyed = new Target(
      { ...this.account, isConfigured, callerKey },
      this.model,
      this.profile,
      this.traced.isListed,
    );
    keyed.#tariff = this.tariff();
    return keyed;
  }
}
