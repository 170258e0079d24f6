import { CitationLimit } from '../../core/citations.js';
import type { ReplyEvent } from '../../core/events.js';
import { Queue } from '../../core/queue.js';
import { isNoArguments, mayBeNoArguments } from '../placeholders.js';
import type { Emit } from '../provider.js';

/** What was changed in the request in ways that show in the reply. */
export interface Substitutions {
  /** The real names, by their stand-ins. */
  toolNames?: Map<string, string>;
  propertyNames?: Map<string, string>;
  /** The tool whose arguments are the structured answer. */
  answerTool?: string;
  /** The conversation ends on a turn of ours, which the caller will not replay. */
  addedTurn?: boolean;
}

/** Whether the provider's own frames would show a substitution, and so cannot be relayed. */
export function showsInFrames({ toolNames, propertyNames, answerTool }: Substitutions): boolean {
  return Boolean(toolNames || propertyNames || answerTool);
}

type CallEvent = Extract<ReplyEvent, { type: 'tool_call' }>;

/** Undoes the substitutions in a reply's events, and evens out how providers end a tool call. */
export function restoring(substitutions: Substitutions, emit: Emit): Emit {
  const { toolNames, propertyNames, answerTool, addedTurn } = substitutions;
  let hasCalls = false;
  let answerIndex: number | undefined;
  let talk = '';
  const citations = new CitationLimit();
  /** The call that has been passed on while none of its arguments have. */
  let unsettled: number | undefined;
  /** Later calls, while that one may yet get its arguments: some providers announce all their calls first. */
  const waiting = new Queue<CallEvent>();
  /** The arguments that are held back, for the unsettled call and those that wait. */
  const held = new Map<number, string>();

  const settle = (index: number): void => {
    const given = held.get(index) ?? '';
    const text = isNoArguments(given) ? '{}' : given;
    emit({ type: 'tool_arguments', index, text: propertyNames ? withRealNames(text, propertyNames) : text });
    held.delete(index);
    unsettled = undefined;
  };

  const advance = (isEnd: boolean): void => {
    for (;;) {
      if (unsettled !== undefined) {
        // A stand-in can be cut between two events, so arguments that may hold one are passed on whole.
        if (!isEnd && (propertyNames || mayBeNoArguments(held.get(unsettled) ?? ''))) return;
        settle(unsettled);
      }
      const call = waiting.shift();
      if (!call) return;
      unsettled = call.index;
      emit({ ...call, name: toolNames?.get(call.name) ?? call.name });
    }
  };

  return (event) => {
    switch (event.type) {
      case 'tool_call':
        if (event.name === answerTool) {
          answerIndex = event.index;
          return;
        }
        hasCalls = true;
        held.set(event.index, '');
        waiting.push(event);
        return advance(false);
      case 'tool_arguments':
        if (event.text === '') return;
        if (event.index === answerIndex) return emit({ type: 'text', text: event.text });
        if (!held.has(event.index)) return emit(event);
        held.set(event.index, held.get(event.index) + event.text);
        return advance(false);
      case 'text':
        if (!answerTool) return emit(event);
        // Some models talk before a forced call, which would spoil the JSON. It is passed on only if no call comes.
        talk += event.text;
        return;
      case 'citation':
        // With an answer tool its span is in the talk, which is not the answer.
        return !answerTool && citations.admits(event.citation) ? emit(event) : undefined;
      case 'seal':
        // Claude's signature covers the turn that we added, so it would be refused on replay.
        return addedTurn && event.seal.format === 'anthropic' ? undefined : emit(event);
      case 'finish': {
        if (talk && answerIndex === undefined && !hasCalls) emit({ type: 'text', text: talk });
        if (hasCalls) advance(true);
        const isNatural = event.reason === 'stop' || event.reason === 'tool_calls';
        return emit(isNatural ? { ...event, reason: hasCalls ? 'tool_calls' : 'stop' } : event);
      }
      default:
        return emit(event);
    }
  };
}

function withRealNames(json: string, names: ReadonlyMap<string, string>): string {
  return json.replace(/"(\w{1,64})"/g, (quoted, standIn: string) =>
    names.has(standIn) ? JSON.stringify(names.get(standIn)) : quoted,
  );
}
