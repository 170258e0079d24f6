import type { ModelProfile } from '../../catalog/profile.js';
import type { ChatRequest, DialectName } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { fittedEffort, isReasoning } from './parameters.js';

/** For a provider with OpenAI's two APIs: whether a caller of one of them can be served through the same. */
export function speaksOpenAi(dialect: DialectName, { traits }: ModelProfile): boolean {
  if (dialect === 'chat') return !traits.responsesOnly;
  return dialect === 'responses' && (traits.responsesOnly === true || (traits.responses === true && !traits.chatOnly));
}

/** Whether the caller used the Responses API, or asks for something that the model does not offer on Chat Completions. */
export function needsResponses(request: ChatRequest, profile: ModelProfile): boolean {
  const { traits } = profile;
  if (!speaksOpenAi('responses', profile)) return false;
  if (traits.responsesOnly || request.dialect === 'responses') return true;
  const effort = fittedEffort(request.effort, profile);
  if (request.tools.length > 0 && isReasoning({ effort }, profile)) {
    if (traits.toolsOnResponses || (traits.toolsWithEffortOnResponses && effort)) return true;
  }
  if (traits.maxEffortOnResponses && effort === 'max') return true;
  if (request.webSearch && profile.tools.webSearch) return true;
  const hasNoChatPart = ({ kind, delivery: { via } }: MediaPart): boolean =>
    kind === 'document' && (traits.documentsOnResponses || via === 'url');
  return request.messages.some(({ parts }) => parts.some((part) => part.type === 'media' && hasNoChatPart(part)));
}
