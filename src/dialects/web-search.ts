import { z } from 'zod';
import type { ChatRequest, Media, WebSearch } from '../core/conversation.js';
import { parseFields } from './fields.js';

const text = z.string().nullish();
const place = z.object({ city: text, region: text, country: text, timezone: text });
const domains = { allowed_domains: z.array(z.string()).nullish(), blocked_domains: z.array(z.string()).nullish() };

/** The dialects name these settings alike, and differ in how deep they put them. */
const searchSchema = z.object({
  ...domains,
  filters: z.object({ ...domains, excluded_domains: domains.blocked_domains }).nullish(),
  max_uses: z.int().positive().nullish(),
  user_location: place.extend({ approximate: place.nullish() }).nullish(),
});

/** Reads Chat's `web_search_options`, or a search tool of any dialect. */
export function decodeWebSearch(value: unknown, param: string): WebSearch {
  const { filters, max_uses: maxUses, user_location: given, ...own } = parseFields(searchSchema, value, param);
  const location = given?.approximate ?? given;
  return {
    param,
    allowedDomains: listed(own.allowed_domains ?? filters?.allowed_domains),
    blockedDomains: listed(own.blocked_domains ?? filters?.blocked_domains ?? filters?.excluded_domains),
    maxUses: maxUses ?? undefined,
    location: location
      ? {
          city: location.city ?? undefined,
          region: location.region ?? undefined,
          country: location.country ?? undefined,
          timezone: location.timezone ?? undefined,
        }
      : undefined,
  };
}

/** Call once the tools and the choice are read. `isNamed` says that the choice names the search tool. */
export function noteForcedSearch(request: ChatRequest<Media>, isNamed: boolean): void {
  const isOnlyChoice = request.toolChoice === 'required' && request.tools.length === 0;
  if (request.webSearch && (isNamed || isOnlyChoice)) request.webSearch.isForced = true;
}

function listed(names: string[] | null | undefined): string[] | undefined {
  return names?.length ? names : undefined;
}
