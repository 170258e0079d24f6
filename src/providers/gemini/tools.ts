import type { ChatRequest, Tool } from '../../core/conversation.js';
import { invalidRequest } from '../../core/errors.js';
import type { ModelCall } from '../provider.js';

const MODES = { auto: 'AUTO', none: 'NONE', required: 'ANY' } as const;

/** Google Search as a tool, or undefined when it was not asked for or the model cannot have it in this request. */
export function searchTool({ request, profile, warnings }: ModelCall): object | undefined {
  // The calling mode binds only functions. On Chat Completions the search is an option, which no tool choice binds.
  if (!request.webSearch || (request.toolChoice === 'none' && request.dialect !== 'chat')) return undefined;
  const { param, allowedDomains, blockedDomains, maxUses, location, isForced } = request.webSearch;
  if (request.tools.length > 0 && !profile.traits.searchWithTools) {
    const reason = 'the model cannot search the web in a request that has function tools';
    if (isForced) throw invalidRequest('tool_choice', `forces a web search, and ${reason}. Send it without them.`);
    warnings.dropped(param, reason);
    return undefined;
  }
  const excludeDomains = profile.traits.excludesDomains && blockedDomains?.length ? blockedDomains : undefined;
  const lacks = (option: string): void => warnings.changed(param, `Google Search takes no ${option}`);
  if (allowedDomains?.length) lacks('list of allowed domains');
  if (blockedDomains?.length && !excludeDomains) lacks('list of blocked domains');
  if (maxUses !== undefined) lacks('limit on the number of searches');
  if (location) lacks('location by name');
  return { googleSearch: { excludeDomains } };
}

/** Whether Google's own calls come as parts of the reply, and go back in the history. */
export function showsHostedCalls({ request, profile }: ModelCall, search: object | undefined): boolean {
  return search !== undefined && request.tools.length > 0 && profile.traits.showsHostedCalls === true;
}

export function encodeTools({ tools }: ChatRequest, search: object | undefined): object[] | undefined {
  const functions = tools.length > 0 ? { functionDeclarations: tools.map(encodeFunction) } : undefined;
  const encoded = [search, functions].filter((tool) => tool !== undefined);
  return encoded.length > 0 ? encoded : undefined;
}

/** Unlike `parameters`, which refuses `$schema`, `exclusiveMinimum` and the like, this field takes JSON Schema whole. */
function encodeFunction({ name, description, parameters }: Tool): object {
  return { name, description: description || undefined, parametersJsonSchema: parameters };
}

export function encodeToolConfig(
  { toolChoice = 'auto', tools }: ChatRequest,
  hostedCalls: boolean,
): object | undefined {
  if (tools.length === 0) return undefined;
  // AUTO is not supported beside hosted calls: ai.google.dev/gemini-api/docs/tool-combination, "Limitations".
  const isValidated = toolChoice === 'auto' && (hostedCalls || tools.some((tool) => tool.strict));
  return {
    functionCallingConfig:
      typeof toolChoice === 'object'
        ? { mode: 'ANY', allowedFunctionNames: [toolChoice.name] }
        : { mode: isValidated ? 'VALIDATED' : MODES[toolChoice] },
    includeServerSideToolInvocations: hostedCalls || undefined,
  };
}
