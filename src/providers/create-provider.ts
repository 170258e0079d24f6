import type { ProviderSettings } from '../config/provider-settings.js';
import { createAnthropic } from './anthropic/provider.js';
import { createBedrock } from './bedrock/provider.js';
import { createCohere } from './cohere/provider.js';
import { createGemini } from './gemini/provider.js';
import { createMistral } from './mistral/provider.js';
import { createOpenAi } from './openai/provider.js';
import type { Provider } from './provider.js';
import { createXai } from './xai/provider.js';

export function createProvider(settings: ProviderSettings): Provider {
  switch (settings.type) {
    case 'anthropic':
      return createAnthropic(settings);
    case 'openai':
    case 'azure':
    case 'openai-compatible':
      return createOpenAi(settings);
    case 'gemini':
    case 'vertex':
      return createGemini(settings);
    case 'bedrock':
      return createBedrock(settings);
    case 'xai':
      return createXai(settings);
    case 'mistral':
      return createMistral(settings);
    case 'cohere':
      return createCohere(settings);
  }
}
