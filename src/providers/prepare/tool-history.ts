import type { ModelProfile } from '../../catalog/profile.js';
import type { AssistantMessage, Message, ToolCall, ToolMessage, UserMessage } from '../../core/conversation.js';
import { parseObject } from '../../core/json.js';
import type { Draft } from './draft.js';
import { fingerprint } from './stable-name.js';

/** Puts each call's result straight after it, in the order of the calls, under an id that is unique and that fits. */
export function pairToolCalls({ request, profile, warnings, isVerbatim }: Draft): void {
  if (isVerbatim && isPaired(request.messages)) return;
  const results = matchResults(request.messages);
  const matched = new Set(results.values());
  const usedIds = new Set<string>();

  const withResults = (message: AssistantMessage): Message[] => {
    const answers: ToolMessage[] = [];
    const parts = message.parts.map((part) => {
      if (part.type !== 'tool_call') return part;
      const id = fitId(part.id, usedIds, profile.tools);
      const result = results.get(part);
      if (!result) warnings.changed('messages', 'a tool call had no result, so the model was told that');
      answers.push({ ...(result ?? MISSING_RESULT), callId: id });
      return { ...part, id, ...objectArguments(part) };
    });
    return answers.length > 0 ? [{ ...message, parts }, ...answers] : [message];
  };

  request.messages = request.messages.flatMap((message): Message | Message[] => {
    if (message.role === 'assistant') return withResults(message);
    if (message.role !== 'tool') return message;
    if (matched.has(message)) return [];
    warnings.changed('messages', 'a tool result that answers no call was sent as a user turn');
    return asUserTurn(message);
  });
}

/** Anthropic's own rule, which lets results come in any order, and a running tool report more than once. */
function isPaired(messages: readonly Message[]): boolean {
  const known = new Set<string>();
  const open = new Set<string>();
  for (const message of messages) {
    if (message.role === 'tool') {
      if (!open.delete(message.callId) && !(known.has(message.callId) && message.native)) return false;
      continue;
    }
    if (open.size > 0) return false;
    for (const part of message.parts) {
      if (part.type !== 'tool_call') continue;
      if (known.has(part.id) || !/^[\w-]+$/.test(part.id) || !part.arguments.startsWith('{')) return false;
      known.add(part.id);
      open.add(part.id);
    }
  }
  return open.size === 0;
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
function objectArguments({ arguments: json, input: parsed }: ToolCall): Pick<ToolCall, 'arguments' | 'input'> {
  if (json.trim() === '') return { arguments: '{}', input: {} };
  const input = parsed === undefined ? parseObject(json) : parsed;
  return input
    ? { arguments: json, input }
    : { arguments: JSON.stringify({ arguments: json }), input: { arguments: json } };
}

function asUserTurn(result: ToolMessage): UserMessage {
  return { role: 'user', parts: [{ type: 'text', text: `Result of tool call ${result.callId}:` }, ...result.parts] };
}
