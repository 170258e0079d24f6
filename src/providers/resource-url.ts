import type { ProviderSettings } from '../config/provider-settings.js';

/** The address of a resource such as `models`, at a provider whose API is laid out as OpenAI's is. */
export function resourceUrl(settings: ProviderSettings, path: string, deployment?: string): string {
  if (settings.type === 'azure') {
    const root = `${settings.baseUrl.replace(/\/openai(\/v1)?$/, '')}/openai`;
    const { apiVersion } = settings;
    const scope = deployment ? `/deployments/${encodeURIComponent(deployment)}` : '';
    return apiVersion ? `${root}${scope}/${path}?api-version=${encodeURIComponent(apiVersion)}` : `${root}/v1/${path}`;
  }
  const vendor = settings.type === 'xai' ? 'https://api.x.ai/v1' : 'https://api.openai.com/v1';
  return `${settings.baseUrl ?? vendor}/${path}`;
}
