import type { ProviderSettings } from '../config/provider-settings.js';
import { GatewayError } from '../core/errors.js';
import { createAnthropic } from './anthropic/provider.js';
import type { Provider } from './provider.js';

export function createProvider(settings: ProviderSettings): Provider {
  switch (settings.type) {
    case 'anthropic':
      return createAnthropic(settings);
    default:
      throw new GatewayError('provider_not_configured', `No provider of type ${settings.type} exists.`);
  }
}
