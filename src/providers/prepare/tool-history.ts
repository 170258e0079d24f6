import type { ModelProfile } from '../../catalog/profile.js';
import type { AssistantMessage, Message, ToolCall, ToolMessage, UserMessage } from '../../core/conversation.js';
import { parseObject } from '../../core/json.js';
import type { Draft } from './draft.js';
import { fingerprint } from './stable-name.js';

/**
 * Puts each call's result straight after it, under an id that is unique and that fits. They go in the order of the
 * calls, except that a request that is relayed keeps its own.
 */
export function pairToolCalls(draft: Draft): void {
  const { request, profile, warnings, isRelayed } = draft;
  const { messages, dialect } = request;
  const results = matchResults(messages);
  const matched = new Set(results.values());
  const places = new Map(messages.map((message, index) => [message, index]));
  /** The Responses API finds a result by its id, wherever it stands. */
  const staysPut = isRelayed && dialect === 'responses';
  const rules = staysPut ? { ...profile.tools, maxIdLength: Math.max(profile.tools.maxIdLength, 64) } : profile.tools;
  const usedIds = new Set<string>();
  const hostedCalls = new Set<unknown>();
  const fittedIds = new Map<Message, string>();

  const withResults = (message: AssistantMessage, index: number): Message[] => {
    // Many servers of this dialect number the calls of each turn from the start.
    if (isRelayed && dialect === 'chat' && profile.traits.anyFields) usedIds.clear();
    const answers: { answer: ToolMessage; place: number }[] = [];
    const parts = message.parts.map((part) => {
      if (part.type === 'text' && part.block) hostedCalls.add(part.block.value.call_id);
      if (part.type !== 'tool_call') return part;
      const id = fitId(part.id, usedIds, rules);
      if (id !== part.id) warnings.changed('messages', 'a tool call id that the model does not take was replaced');
      const result = results.get(part);
      if (!result) warnings.changed('messages', 'a tool call had no result, so the model was told that');
      if (result && staysPut) fittedIds.set(result, id);
      else {
        const place = (result && places.get(result)) ?? messages.length;
        answers.push({ answer: { ...(result ?? MISSING_RESULT), callId: id }, place });
      }
      return { ...part, id, ...objectArguments(part, draft) };
    });
    if (answers.some(({ place }) => place < messages.length && place > index + answers.length)) {
      warnings.changed('messages', 'a tool result was moved to follow its call');
    }
    if (isRelayed) answers.sort((a, b) => a.place - b.place);
    return [{ ...message, parts }, ...answers.map(({ answer }) => answer)];
  };

  request.messages = messages.flatMap((message, index): Message | Message[] => {
    if (message.role === 'assistant') return withResults(message, index);
    if (message.role !== 'tool') return message;
    const callId = fittedIds.get(message);
    if (matched.has(message)) return callId === undefined ? [] : { ...message, callId };
    if (staysPut && hostedCalls.has(message.callId)) return message;
    // Anthropic lets a tool that is still running report more than once.
    if (isRelayed && dialect === 'messages' && message.native && usedIds.has(message.callId)) return message;
    warnings.changed('messages', 'a tool result that answers no call was sent as a user turn');
    return asUserTurn(message);
  });
}

const MISSING_RESULT: ToolMessage = {
  role: 'tool',
  callId: '',
  parts: [{ type: 'text', text: 'No result was given for this call.' }],
};

/** Some clients use the same id on every turn, or for every call, so a result answers the first open call of the latest turn. */
function matchResults(messages: readonly Message[]): Map<ToolCall, ToolMessage> {
  const results = new Map<ToolCall, ToolMessage>();
  const open = new Map<string, ToolCall[]>();
  for (const message of messages) {
    if (message.role === 'assistant') {
      const calls = message.parts.filter((part) => part.type === 'tool_call');
      for (const call of calls) open.set(call.id, []);
      for (const call of calls.reverse()) open.get(call.id)?.push(call);
    } else if (message.role === 'tool') {
      const call = open.get(message.callId)?.pop();
      if (call) results.set(call, message);
    }
  }
  return results;
}

function fitId(id: string, used: Set<string>, rules: ModelProfile['tools']): string {
  const pattern = { any: /./, plain: /^[\w-]+$/, nine: /^[A-Za-z0-9]{9}$/ }[rules.ids];
  const mint = (seed: string): string =>
    rules.ids === 'nine' ? fingerprint(seed, 9) : `call_${fingerprint(seed, 24)}`;
  let fitted = id.length <= rules.maxIdLength && pattern.test(id) ? id : mint(id);
  if (used.has(fitted)) fitted = mint(`${id}\n${used.size}`);
  used.add(fitted);
  return fitted;
}

/** A model can be cut off in the middle of its arguments, and clients replay what they got. */
function objectArguments(
  call: ToolCall,
  { profile, warnings, isRelayed }: Draft,
): Pick<ToolCall, 'arguments' | 'input'> {
  const { arguments: json, input: parsed } = call;
  const input = parsed === undefined ? parseObject(json) : parsed;
  if (input) return { arguments: json, input };
  // Groq writes this for a call with no arguments, and takes it back.
  if (json === 'null' && isRelayed && profile.traits.anyFields) return { arguments: json, input: {} };
  warnings.changed('messages', "a tool call's arguments spelled no object, so they were made one");
  const made = ['', 'null'].includes(json.trim()) ? {} : { arguments: json };
  return { arguments: JSON.stringify(made), input: made };
}

function asUserTurn(result: ToolMessage): UserMessage {
  return { role: 'user', parts: [{ type: 'text', text: `Result of tool call ${result.callId}:` }, ...result.parts] };
}
