import type { Usage } from '../../../core/events.js';
import { decodeUsage } from '../usage.js';
import type { WireResponse } from './wire.js';

export function usageOf(response: WireResponse): Usage | undefined {
  const { usage } = response;
  if (!usage) return undefined;
  const counts = {
    ...usage,
    prompt_tokens: usage.input_tokens,
    completion_tokens: usage.output_tokens,
    prompt_tokens_details: usage.input_tokens_details,
    completion_tokens_details: usage.output_tokens_details,
  };
  return decodeUsage(counts, { serviceTier: response.service_tier ?? undefined, hostedTools: hostedTools(response) });
}

function hostedTools({ output, tool_usage: stated }: WireResponse): Record<string, number> {
  const items = (type: string): NonNullable<typeof output> =>
    (output ?? []).filter((item) => item.type === type && item.status !== 'failed');
  // Opening a page, or finding words in one, is not billed as a search.
  const searches = items('web_search_call').filter(({ action }) => (action?.type ?? 'search') === 'search');
  return {
    web_search: stated?.web_search?.num_requests || searches.length,
    file_search: items('file_search_call').length,
    // Code is billed by its container.
    code_execution: new Set(items('code_interpreter_call').map((item) => item.container_id)).size,
    image_generation: items('image_generation_call').length,
  };
}
