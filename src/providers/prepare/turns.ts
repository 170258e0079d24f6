import type { AssistantContent, Content, Message, TextPart } from '../../core/conversation.js';
import type { MediaPart } from '../../core/media.js';
import { escapeClosingTags } from '../../core/wrapper-text.js';
import type { Draft } from './draft.js';
import { isReasoning } from './parameters.js';

/** The id is repeated for each attachment. */
const MAX_QUOTED_ID = 256;

const text = (value: string): TextPart => ({ type: 'text', text: value });
const isBlock = (part: AssistantContent): boolean => part.type === 'text' && part.block !== undefined;

/** Brings the order and content of the turns within what the model takes. */
export function fitTurns(draft: Draft): void {
  const { request, profile } = draft;
  request.messages = moveMedia(draft);
  if (!profile.turns.blankText) request.messages = request.messages.flatMap((message) => withoutBlanks(message, draft));
  request.messages = placeSystemMessages(draft);
  if (!profile.turns.userAfterTool) request.messages = bridgeAfterResults(draft);
  fitEnds(draft);
}

/** Media that cannot stay in its message goes to a user turn, after the run of results or system messages. */
function moveMedia({ request, profile, warnings }: Draft): Message[] {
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
      warnings.changed('messages', `a file in a ${message.role} message was moved to a user turn after it`);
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

/** Whether a system message of the Messages dialect changes the effort or the tools, which no user turn can do. */
export function changesSettings({ role, parts, native }: Message): boolean {
  return role === 'system' && (native?.output_config !== undefined || parts.some(isBlock));
}

function withoutBlanks(message: Message, { request, warnings, isRelayed }: Draft): Message | [] {
  const { role, native } = message;
  const parts: AssistantContent[] = message.parts;
  const isBlank = (part: AssistantContent): boolean => part.type === 'text' && !part.block && !/\S/.test(part.text);
  const says = parts.some((part) => part.type !== 'reasoning' && !isBlank(part));
  if (says && !parts.some(isBlank)) return message;
  const isMessages = isRelayed && request.dialect === 'messages';
  // Anthropic takes a result with no content, and a system message that only changes settings.
  if (isMessages && parts.length === 0 && (role === 'tool' || (role === 'system' && native))) return message;
  // In OpenAI's dialects an empty string beside a tool call stands for no text.
  const isPlaceholder = says && !isMessages && parts.every((part) => !isBlank(part) || (part as TextPart).text === '');
  if (isPlaceholder && isRelayed && parts.some((part) => part.type === 'tool_call')) return message;
  if (!isPlaceholder || isRelayed) warnings.changed('messages', 'the model takes no blank text');
  if (says) return { ...message, parts: parts.filter((part) => !isBlank(part)) } as Message;
  if (role === 'system' || role === 'assistant') return [];
  return { ...message, parts: [text(role === 'tool' ? '(no output)' : '(empty message)')] };
}

/** A late system message stays at its place, since moving it to the top would change the start of the prompt. */
function placeSystemMessages({ request, profile, warnings, isRelayed }: Draft): Message[] {
  const { messages } = request;
  const { lateSystem } = profile.turns;
  if (lateSystem === 'anywhere') return messages;

  // A run of system messages is judged by the turns on either side of it.
  let before: Message | undefined;
  const after: (Message | undefined)[] = messages.map(() => undefined);
  for (let index = messages.length - 2; index >= 0; index--) {
    after[index] = messages[index + 1]?.role === 'system' ? after[index + 1] : messages[index + 1];
  }
  return messages.map((message, index): Message => {
    if (message.role !== 'system') before = message;
    if (!before || message.role !== 'system') return message;
    if (isRelayed && request.dialect === 'messages' && changesSettings(message)) return message;
    if (lateSystem === 'after-user' && takesSystemAfter(before) && (after[index]?.role ?? 'assistant') === 'assistant')
      return message;
    warnings.changed('messages', 'the model takes no system message in that place, so it was sent as a user turn');
    const tag = (part: Content): Content =>
      part.type === 'text'
        ? { ...part, text: `<system>\n${escapeClosingTags(part.text, ['system'])}\n</system>` }
        : part;
    return { role: 'user', parts: message.parts.map(tag) };
  });
}

/** The result of a tool that the provider ran stands at the end of an assistant turn, and counts as any other. */
function takesSystemAfter({ role, parts }: Message): boolean {
  const last = parts.at(-1);
  return role !== 'assistant' || (last !== undefined && isBlock(last));
}

function bridgeAfterResults({ request: { messages }, warnings }: Draft): Message[] {
  return messages.flatMap((message, index): Message | Message[] => {
    if (messages[index - 1]?.role !== 'tool' || message.role === 'tool' || message.role === 'assistant') return message;
    warnings.changed(
      'messages',
      'the model takes no user turn straight after tool results, so a short reply was put between',
    );
    return [{ role: 'assistant', parts: [text('I have the results.')] }, message];
  });
}

function fitEnds({ request, profile, warnings, substitutions, isRelayed }: Draft): void {
  const { messages } = request;
  const { userFirst, prefill } = profile.turns;
  const firstTurn = messages.findIndex((message) => message.role !== 'system');
  const first = messages[firstTurn];
  // The provider holds the earlier turns.
  const isUnderWay = first?.role === 'tool' || (isRelayed && request.continuesFrom?.length);
  const needsNoTurn = isRelayed && (request.dialect === 'responses' || (request.dialect === 'messages' && first));
  if (!isUnderWay && !needsNoTurn && (messages.length === 0 || (userFirst && first?.role !== 'user'))) {
    warnings.changed('messages', 'the model needs a user turn first, so a short one was added');
    messages.splice(firstTurn < 0 ? messages.length : firstTurn, 0, { role: 'user', parts: [text('Begin.')] });
  }

  const last = messages.at(-1);
  if (last?.role !== 'assistant') return;
  // A turn that the provider paused in the middle of its own tools is sent back to be finished.
  if (last.parts.some(isBlock)) return;
  // Anthropic is asked to summarise the turns and not to continue them, and Mistral has its own way to ask for that.
  if (isRelayed && (request.native?.compaction || last.native?.prefix === true)) return;
  const isConstrained = isReasoning(request, profile) || request.format !== undefined;
  if (prefill === 'never' || (prefill === 'without-reasoning' && isConstrained)) {
    messages.push({ role: 'user', parts: [text('Continue from exactly where you stopped.')] });
    substitutions.addedTurn = true;
    warnings.changed('messages', 'the model takes no closing assistant turn, so it was asked to continue that turn');
    return;
  }
  const end = last.parts.at(-1);
  if (end?.type === 'text' && !profile.turns.blankText && end.text !== end.text.trimEnd()) {
    warnings.changed('messages', 'the white space that ends the closing assistant turn was left out');
    messages[messages.length - 1] = { ...last, parts: last.parts.with(-1, { ...end, text: end.text.trimEnd() }) };
  }
}
