import type { ProviderSettings } from '../config/provider-settings.js';
import { createAnthropic } from './anthropic/provider.js';
import type { Provider } from './provider.js';

export function createProvider(settings: ProviderSettings): Provider {
  switch (settings.type) {
    case 'anthropic':
      return createAnthropic(settings);
    default:
      return undefined as never;
  }
}
