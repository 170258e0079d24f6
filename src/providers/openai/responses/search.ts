import { isWebSearchTool, type WebSearch } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { ModelCall } from '../../provider.js';

/** Codex sends these, and other vendors refuse them: lidge-jun/opencodex#2240 and #3204, 2026-09. */
const OPENAI_SETTINGS = ['external_web_access', 'search_content_types'];

/** A tool in the caller's own words. If it is a search, it loses the settings that only OpenAI has. */
export function fitOwnSearch(tool: JsonObject, { profile: { traits }, warnings }: ModelCall): JsonObject {
  if (!isWebSearchTool(tool) || traits.searchSettings || traits.anyFields) return tool;
  const fitted = { ...tool };
  for (const name of OPENAI_SETTINGS.filter((name) => name in tool)) {
    delete fitted[name];
    warnings.dropped(`web_search.${name}`);
  }
  return fitted;
}

/** With the trait `searchSettings` it is OpenAI's `WebSearchTool`. Otherwise only the bare tool is known to work. */
export function searchTool(search: WebSearch, { profile, warnings }: ModelCall): JsonObject {
  const takesSettings = profile.traits.searchSettings === true;
  const { allowedDomains, blockedDomains, maxUses, location } = search;
  if (blockedDomains) warnings.dropped('web_search.blocked_domains');
  if (maxUses) warnings.dropped('web_search.max_uses');
  if (!takesSettings) {
    if (allowedDomains) warnings.dropped('web_search.allowed_domains');
    if (location) warnings.dropped('web_search.user_location');
    return { type: 'web_search' };
  }
  return {
    type: 'web_search',
    filters: allowedDomains && { allowed_domains: allowedDomains },
    user_location: location && { type: 'approximate', ...location },
  };
}
