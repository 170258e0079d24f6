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
  /** The facts about any of its models. A call may be billed in part for a model other than its own. */
  profileOf?(model: string): ModelProfile;
}

const DAY_MS = 86_400_000;

/** One model at one provider. */
export class Target {
  /** `provider/model`. */
  readonly id: string;
  readonly traced: TracedTarget;
  /** Prices change on set dates, so one is kept only for the day. */
  #priced?: { day: number; tariff: Promise<Tariff | undefined> };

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
    const day = Math.floor(Date.now() / DAY_MS);
    if (this.#priced?.day !== day) {
      const { account, model, profile } = this;
      const tariff = findTariff(account.settings.type, model, profile, (other) => account.profileOf?.(other).price);
      this.#priced = { day, tariff };
    }
    return this.#priced.tariff;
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
    void this.tariff();
    keyed.#priced = this.#priced;
    return keyed;
  }
}
