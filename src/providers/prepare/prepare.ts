import type { ModelProfile } from '../../catalog/profile.js';
import type { ChatRequest, Message } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';
import { placeBillingHeader } from './billing-header.js';
import { fitCacheMarks } from './cache-marks.js';
import { warnOfDataUrls } from './data-urls.js';
import type { Draft } from './draft.js';
import { needsResponses } from './endpoint.js';
import { fitFormat } from './format.js';
import { foldLateTools } from './late-tools.js';
import { translateNativeBlocks, useStandInText } from './native-blocks.js';
import { fitOwnThinking } from './own-thinking.js';
import { fitParameters } from './parameters.js';
import { fitAllowedTools, fitToolChoice } from './tool-choice.js';
import { pairToolCalls } from './tool-history.js';
import { fitToolNames } from './tool-names.js';
import { fitToolSchemas } from './tool-schema.js';
import { fitTurns } from './turns.js';
import { fitWebSearch } from './web-search.js';

/**
 * Repairs a request for one model, by the data in its profile, so that an encoder only has to spell it. Afterwards:
 * parameters are in range, every tool call is followed by its result, ids and names fit, and media and system
 * messages stand only where the model takes them. What a step does to one turn never depends on a later turn, and
 * every change is a warning.
 */
export function prepare(
  request: ChatRequest,
  profile: ModelProfile,
  warnings: Warnings,
  isSameDialect: boolean,
): Draft {
  const isMessages = request.dialect === 'messages';
  const isRelayed =
    request.dialect === 'chat' ? profile.traits.chat === true && !needsResponses(request, profile) : isSameDialect;
  const draft: Draft = { request: { ...request }, profile, warnings, substitutions: {}, isRelayed };
  if (isMessages) placeBillingHeader(draft);
  if (!isRelayed) {
    foldLateTools(draft);
    translateNativeBlocks(draft);
  } else if (request.dialect === 'responses' && !profile.traits.customTools && !profile.traits.anyFields) {
    // Such an API, as xAI's is, knows plain functions and messages, and few other items.
    foldLateTools(draft);
    useStandInText(draft);
  }
  if (request.webSearch || request.nativeTools) fitWebSearch(draft);
  fitAllowedTools(draft);
  fitToolSchemas(draft);
  const usesTools = draft.request.tools.length > 0 || draft.request.messages.some(isToolTurn);
  if (usesTools) warnOfDataUrls(draft);
  // The provider holds the calls that these results answer.
  if (usesTools && !request.continuesFrom?.length) pairToolCalls(draft);
  // Stand-ins would keep Anthropic's own events from being relayed.
  if (usesTools && !(isMessages && isRelayed)) fitToolNames(draft);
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
