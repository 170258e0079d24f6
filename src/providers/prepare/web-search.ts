import { isWebSearchTool } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import type { Draft } from './draft.js';

/** Leaves a search in the caller's own words where those are relayed, and otherwise in `webSearch` or nowhere. */
export function fitWebSearch({ request, profile, warnings, isRelayed }: Draft): void {
  const search = request.webSearch;
  const canSearch = profile.tools.webSearch;
  if (isRelayed && (canSearch || profile.traits.anyFields || profile.traits.searchOnChat)) {
    request.webSearch = undefined;
    return;
  }
  if (canSearch && request.nativeTools?.some((tool) => isWebSearchTool(tool) && tool.external_web_access === false)) {
    warnings.dropped(
      'web_search.external_web_access',
      'the model has no search of cached pages, so its search is live',
    );
  }
  if (request.nativeTools) {
    const others = request.nativeTools.filter((tool) => !isWebSearchTool(tool));
    request.nativeTools = others.length > 0 ? others : undefined;
  }
  if (!search) return;
  const { web_search_options: _, ...native } = request.native ?? {};
  request.native = native;
  if (search.isForced) {
    if (!canSearch) {
      const wayOut = 'Use a model that can, or leave the choice to the model.';
      throw invalidRequest('tool_choice', `forces a web search, and the model cannot search. ${wayOut}`);
    }
    request.toolChoice = undefined;
    delete native.tool_choice;
    warnings.changed('tool_choice', "the search is the provider's own, so the model was offered it and not forced");
  }
  // With no function beside it, the choice would be dropped for want of tools, and the search would run.
  if (request.toolChoice === 'none' && request.tools.length === 0) request.webSearch = undefined;
  if (canSearch) return;
  request.webSearch = undefined;
  warnings.dropped(search.param, 'the model cannot search the web');
}
