import type { ChatRequest } from '../../core/conversation.js';
import { isObject, type JsonObject } from '../../core/json.js';

/**
 * The types of tool that the client runs, without the date that Anthropic appends. Their results arrive in a later
 * request, where they are counted. A type that is not listed is taken to be run by the provider.
 */
const CLIENT_TOOLS = new Set([
  'apply_patch',
  'bash',
  'browser_toolset',
  'computer',
  'computer_toolset',
  'computer_use_preview',
  'custom',
  'function',
  'local_shell',
  'memory',
  'text_editor',
  'wait',
]);

/** Fields of a provider's body that make it read a stored prompt, search, or call a server. */
const FETCHING_FIELDS = ['prompt', 'mcp_servers', 'web_search_options', 'search_parameters', 'plugins', 'data_sources'];

/** Whether the provider adds input that we never see: something that it keeps, or its own tools' results. */
export function addsProviderInput(
  { continuesFrom, otherIds, nativeTools, webSearch }: ChatRequest,
  body: JsonObject,
): boolean {
  if (webSearch || continuesFrom?.length || otherIds?.some(({ use }) => use !== 'hint')) return true;
  if (nativeTools && !nativeTools.every(isRunByClient)) return true;
  // Proxies lift `extra_body` to the top level.
  return [body, body.extra_body].some(
    (fields) => isObject(fields) && FETCHING_FIELDS.some((name) => isSet(fields[name])),
  );
}

function isRunByClient({ type, environment, execution }: JsonObject): boolean {
  if (type === 'shell') return !isObject(environment) || environment.type === 'local';
  if (type === 'tool_search') return execution === 'client';
  return CLIENT_TOOLS.has(String(type ?? 'custom').replace(/_\d{8}$/, ''));
}

const isSet = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : value != null);
