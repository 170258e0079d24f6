import { findTariff, type Tariff } from '../catalog/prices.js';
import type { ModelProfile } from '../catalog/profile.js';
import type { ProviderSettings } from '../config/provider-settings.js';
import type { Provider } from '../providers/provider.js';

/** One entry of the config's `providers`, or a vendor that is known and has no entry. */
export interface Account {
  name: string;
  settings: ProviderSettings;
  isConfigured: boolean;
  provider: Provider;
}

/** One model at one provider. */
export class Target {
  /** `provider/model`. */
  readonly id: string;
  #tariff?: Promise<Tariff | undefined>;

  constructor(
    readonly account: Account,
    readonly model: string,
    readonly profile: ModelProfile,
  ) {
    this.id = `${account.name}/${model}`;
  }

  tariff(): Promise<Tariff | undefined> {
    this.#tariff ??= findTariff(this.account.settings.type, this.model, this.profile);
    return this.#tariff;
  }
}
