import type { WebSearch } from '../../../core/conversation.js';
import type { JsonObject } from '../../../core/json.js';
import type { ModelCall } from '../../provider.js';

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
