import type { ReplyEvent } from '../../core/events.js';
import type { Emit } from '../provider.js';

/** What was changed in the request in ways that show in the reply. */
export interface Disguises {
  /** The real names, by their stand-ins. */
  toolNames?: Map<string, string>;
  propertyNames?: Map<string, string>;
  /** The tool whose arguments are the structured answer. */
  answerTool?: string;
  /** The conversation ends on a turn of ours, which the caller will not replay. */
  addedTurn?: boolean;
}

/** Whether the provider's own frames would show a disguise, and so cannot be relayed. */
export function showsInFrames({ toolNames, propertyNames, answerTool }: Disguises): boolean {
  return Boolean(toolNames || propertyNames || answerTool);
}

/** Undoes the disguises in a reply's events, and evens out how providers end a tool call. */
export function restoring(disguises: Disguises, emit: Emit): Emit {
  const { toolNames, propertyNames, answerTool, addedTurn } = disguises;
  /** For each call, the arguments that are held back; null once some have been passed on. */
  const calls = new Map<number, string | null>();
  let answerIndex: number | undefined;
  let talk = '';
  /** Later calls, while an earlier one may yet get its arguments: some providers announce all their calls first. */
  const waiting: ReplyEvent[] = [];
  const isUnsettled = (): boolean => [...calls.values()].some((held) => held !== null);
  const resume = (): void => {
    for (const event of waiting.splice(0)) restore(event);
  };

  const closeCalls = (): void => {
    for (const [index, held] of calls) {
      if (held === null) continue;
      let text = held || '{}';
      for (const [standIn, name] of propertyNames ?? [])
        text = text.replaceAll(`"${standIn}"`, () => JSON.stringify(name));
      emit({ type: 'tool_arguments', index, text });
      calls.set(index, null);
    }
  };

  const restore: Emit = (event) => {
    switch (event.type) {
      case 'tool_call':
        if (event.name === answerTool) {
          answerIndex = event.index;
          return;
        }
        if (isUnsettled()) return void waiting.push(event);
        calls.set(event.index, '');
        return emit({ ...event, name: toolNames?.get(event.name) ?? event.name });
      case 'tool_arguments':
        if (event.text === '') return;
        if (event.index === answerIndex) return emit({ type: 'text', text: event.text });
        if (waiting.length > 0 && !calls.has(event.index)) return void waiting.push(event);
        // A stand-in can be cut between two events, so arguments that may hold one are passed on whole.
        calls.set(event.index, propertyNames ? (calls.get(event.index) ?? '') + event.text : null);
        if (propertyNames) return;
        emit(event);
        return resume();
      case 'text':
        if (!answerTool) return emit(event);
        // Some models talk before a forced call, which would spoil the JSON. It is passed on only if no call comes.
        talk += event.text;
        return;
      case 'seal':
        // Claude's signature covers the turn that we added, so it would be refused on replay.
        return addedTurn && event.seal.format === 'anthropic' ? undefined : emit(event);
      case 'finish': {
        if (talk && answerIndex === undefined && calls.size === 0) emit({ type: 'text', text: talk });
        while (isUnsettled()) {
          closeCalls();
          resume();
        }
        const isNatural = event.reason === 'stop' || event.reason === 'tool_calls';
        return emit(isNatural ? { ...event, reason: calls.size > 0 ? 'tool_calls' : 'stop' } : event);
      }
      default:
        return emit(event);
    }
  };
  return restore;
}
