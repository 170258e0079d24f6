import type { ChatRequest, TextPart } from '../../core/conversation.js';
import type { Attachment } from '../../core/media.js';
import { argumentsAt, listAt, objectAt, optionalString } from '../fields.js';
import { decodeTools, TOOL_SEARCH, type ToolIndex } from './tools.js';

/** The items that load tools in the middle of a conversation. */
export const LATE_TOOL_ITEMS = new Set(['additional_tools', 'tool_search_call', 'tool_search_output']);

/** Says what one of those items means to a model that is not served through the Responses API. */
export function withMeaning(part: TextPart, request: ChatRequest<Attachment>, index: ToolIndex): TextPart {
  if (!part.block) return part;
  const { param, value: item } = part.block;
  const id = item.execution === 'client' ? optionalString(item.call_id) : undefined;
  if (item.type === 'tool_search_call') {
    const args = argumentsAt(item.arguments, `${param}.arguments`);
    const call = id === undefined ? undefined : ({ type: 'tool_call', id, name: TOOL_SEARCH, ...args } as const);
    return { ...part, block: { ...part.block, meaning: { call } } };
  }
  const place = `${param}.tools`;
  const listed = listAt(item.tools, place).map((tool, at) => objectAt(tool, `${place}[${at}]`));
  const adds = decodeTools(listed, place, request, index);
  const found =
    adds.length > 0
      ? `These tools are now available: ${adds.map(({ name }) => name).join(', ')}.`
      : 'No tools were found.';
  return { ...part, text: id === undefined ? '' : found, block: { ...part.block, meaning: { adds, answers: id } } };
}
