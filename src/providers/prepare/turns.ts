import type { AssistantContent, Content, Message, TextPart } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { escapeClosingTags } from '../../core/wrapper-text.js';
import type { Draft } from './draft.js';
import { isReasoning } from './parameters.js';

/** The id is repeated for each attachment. */
const MAX_QUOTED_ID = 256;

const text = (value: string): TextPart => ({ type: 'text', text: value });

/** Brings the order and content of the turns within what the model takes. */
export function fitTurns(draft: Draft): void {
  const { request, profile } = draft;
  request.messages = moveMedia(draft);
  if (!profile.turns.blankText) {
    request.messages = request.messages.flatMap((message) =>
      draft.isVerbatim && mayBeEmpty(message) ? message : withoutBlanks(message),
    );
  }
  request.messages = placeSystemMessages(draft);
  if (!profile.turns.userAfterTool) request.messages = request.messages.flatMap(bridgeAfterResults);
  fitEnds(draft);
}

/** Media that cannot stay in its message goes to a user turn, after the run of results or system messages. */
function moveMedia({ request, profile }: Draft): Message[] {
  const messages: Message[] = [];
  let moved: Content[] = [];
  request.messages.forEach((message, index) => {
    const mustMove = (part: AssistantContent): part is MediaPart => {
      if (part.type !== 'media' || message.role === 'user') return false;
      if (message.role === 'tool')
        return (
          !profile.tools.resultMedia.includes(part.kind) ||
          (message.isError === true && !profile.tools.errorResultMedia)
        );
      return !(message.role === 'assistant' && part.kind === 'image' && profile.turns.assistantImages);
    };
    if (message.parts.some(mustMove)) {
      let number = 0;
      const owner =
        message.role === 'tool'
          ? `the result of tool call ${message.callId.slice(0, MAX_QUOTED_ID)}`
          : `the ${message.role} message`;
      const parts = message.parts.map((part) => {
        if (!mustMove(part)) return part;
        moved.push(text(`Attachment ${++number} of ${owner}:`), part);
        return text(`[Attachment ${number} is in the next user turn.]`);
      });
      messages.push({ ...message, parts } as Message);
    } else {
      messages.push(message);
    }

    const next = request.messages[index + 1]?.role;
    const runGoesOn = next === 'tool' || (next === 'system' && message.role === 'system');
    if (moved.length > 0 && !runGoesOn) {
      messages.push({ role: 'user', parts: moved });
      moved = [];
    }
  });
  return messages;
}

/** Anthropic takes a result with no content, and a system message that only changes settings. */
function mayBeEmpty({ role, parts, native }: Message): boolean {
  return parts.length === 0 && (role === 'tool' || (role === 'system' && native !== undefined));
}

function withoutBlanks(message: Message): Message | [] {
  const isBlank = (part: AssistantContent): boolean => part.type === 'text' && !part.block && !/\S/.test(part.text);
  const says = (part: AssistantContent): boolean => part.type !== 'reasoning' && !isBlank(part);
  if (message.parts.some(says)) {
    if (!message.parts.some(isBlank)) return message;
    return { ...message, parts: message.parts.filter((part) => !isBlank(part)) } as Message;
  }
  if (message.role === 'system' || message.role === 'assistant') return [];
  return { ...message, parts: [text(message.role === 'tool' ? '(no output)' : '(empty message)')] };
}

/** A late system message stays at its place, since moving it to the top would change the start of the prompt. */
function placeSystemMessages({ request, profile }: Draft): Message[] {
  const { messages } = request;
  const { lateSystem } = profile.turns;
  if (lateSystem === 'anywhere') return messages;

  let opening = true;
  return messages.map((message, index): Message => {
    opening &&= message.role === 'system';
    if (opening || message.role !== 'system') return message;
    const followsUser = messages[index - 1]?.role === 'user' || messages[index - 1]?.role === 'tool';
    const precedesAssistant = (messages[index + 1]?.role ?? 'assistant') === 'assistant';
    if (lateSystem === 'after-user' && followsUser && precedesAssistant) return message;
    const tag = (part: Content): Content =>
      part.type === 'text'
        ? { ...part, text: `<system>\n${escapeClosingTags(part.text, ['system'])}\n</system>` }
        : part;
    return { role: 'user', parts: message.parts.map(tag) };
  });
}

function bridgeAfterResults(message: Message, index: number, messages: Message[]): Message | Message[] {
  const needsBridge = messages[index - 1]?.role === 'tool' && (message.role === 'user' || message.role === 'system');
  return needsBridge ? [{ role: 'assistant', parts: [text('I have the results.')] }, message] : message;
}

function fitEnds({ request, profile, warnings, substitutions }: Draft): void {
  const { messages } = request;
  const { userFirst, prefill } = profile.turns;
  const firstTurn = messages.findIndex((message) => message.role !== 'system');
  // The results that open it answer calls which the provider holds.
  const isUnderWay = messages[firstTurn]?.role === 'tool';
  if (messages.length === 0 || (userFirst && !isUnderWay && messages[firstTurn]?.role !== 'user')) {
    messages.splice(firstTurn < 0 ? messages.length : firstTurn, 0, { role: 'user', parts: [text('Begin.')] });
  }

  const last = messages.at(-1);
  if (last?.role !== 'assistant') return;
  // A turn that the provider paused in the middle of its own tools is sent back to be finished.
  if (last.parts.some((part) => part.type === 'text' && part.block)) return;
  const isConstrained = isReasoning(request, profile) || request.format !== undefined;
  if (prefill === 'never' || (prefill === 'without-reasoning' && isConstrained)) {
    messages.push({ role: 'user', parts: [text('Continue from exactly where you stopped.')] });
    substitutions.addedTurn = true;
    warnings.changed('messages', 'the model takes no closing assistant turn, so it was asked to continue that turn');
    return;
  }
  const end = last.parts.at(-1);
  if (end?.type === 'text' && !profile.turns.blankText) {
    messages[messages.length - 1] = { ...last, parts: last.parts.with(-1, { ...end, text: end.text.trimEnd() }) };
  }
}
