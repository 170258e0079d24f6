import type { ModelProfile } from '../../catalog/profile.js';
import type { ChatRequest, Message } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';
import { fitCacheMarks } from './cache-marks.js';
import type { Draft } from './draft.js';
import { fitFormat } from './format.js';
import { translateNativeBlocks } from './native-blocks.js';
import { fitOwnThinking } from './own-thinking.js';
import { fitParameters } from './parameters.js';
import { fitToolChoice } from './tool-choice.js';
import { pairToolCalls } from './tool-history.js';
import { fitToolNames } from './tool-names.js';
import { objectSchema } from './tool-schema.js';
import { fitTurns } from './turns.js';
import { fitWebSearch } from './web-search.js';

/**
 * Repairs a request for one model, by the data in its profile, so that an encoder only has to spell it. Afterwards:
 * parameters are in range, every tool call is followed by its result, ids and names fit, and media and system
 * messages stand only where the model takes them. What a step does to one turn never depends on a later turn.
 */
export function prepare(
  request: ChatRequest,
  profile: ModelProfile,
  warnings: Warnings,
  isSameDialect: boolean,
): Draft {
  const tools = request.tools.map((tool) => ({ ...tool, parameters: objectSchema(tool.parameters, warnings) }));
  const isMessages = request.dialect === 'messages';
  const isVerbatim = isMessages && isSameDialect;
  const isRelayed =
    request.dialect === 'chat'
      ? profile.traits.anyFields === true || profile.traits.searchOnChat === true
      : isSameDialect;
  const draft: Draft = { request: { ...request, tools }, profile, warnings, substitutions: {}, isRelayed, isVerbatim };
  if (!isSameDialect) translateNativeBlocks(draft);
  if (request.webSearch || request.nativeTools) fitWebSearch(draft);
  const usesTools = tools.length > 0 || request.messages.some(isToolTurn);
  // The provider holds the calls that these results answer.
  if (usesTools && !request.continuesFrom?.length) pairToolCalls(draft);
  // Stand-ins would keep Anthropic's own events from being relayed.
  if (usesTools && !isVerbatim) fitToolNames(draft);
  if (isMessages) fitOwnThinking(draft);
  fitFormat(draft);
  fitParameters(draft);
  fitToolChoice(draft);
  fitTurns(draft);
  fitCacheMarks(draft);
  return draft;
}

function isToolTurn({ role, parts }: Message): boolean {
  return role === 'tool' || parts.some((part) => part.type === 'tool_call');
}
