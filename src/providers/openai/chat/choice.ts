import type { CitationLimit } from '../../../core/citations.js';
import type { FinishReason } from '../../../core/events.js';
import { isFilled, isNoArguments, mayBeNoArguments } from '../../placeholders.js';
import type { Emit } from '../../provider.js';
import { ContentReader } from './content.js';
import { argumentsOf, customArguments, endChoice, isEmptyCall, mendCall } from './decode.js';
import type { WireCall, WireChoice, WireMessage } from './wire.js';

interface OpenCall {
  index: number;
  id: string;
  isCustom: boolean;
  name?: string;
  hasArguments: boolean;
  /** The first of the arguments, while they may yet be a placeholder such as `null`. */
  opening: string;
  /** What cannot be emitted yet: a custom tool's input, or arguments that came before the name. */
  held: string;
}

/** Follows one choice through a stream, and mends each piece into what the `openai` SDK's stream helper needs. */
export class StreamedChoice {
  finish?: FinishReason;
  readonly content: ContentReader;
  private hasRole = false;
  private readonly calls: OpenCall[] = [];
  /** The latest call under each id, and under each of the server's own indices, which may be the same for every call. */
  private readonly latest = new Map<string | number, OpenCall>();

  constructor(
    private readonly seed: string,
    private readonly emit: Emit,
    limit: CitationLimit,
  ) {
    this.content = new ContentReader(emit, limit);
  }

  /** `isLast` ends the choice even though it has no finish reason. */
  read(choice: WireChoice, isLast = false): void {
    choice.delta ??= {};
    const { delta } = choice;
    if (!this.hasRole) delta.role ||= 'assistant';
    this.hasRole = true;
    this.content.read(delta);
    if (delta.tool_calls) delta.tool_calls = delta.tool_calls.filter((piece) => piece && this.readCall(piece));

    if (choice.finish_reason === 'null' || !choice.finish_reason) choice.finish_reason = null;
    if (!choice.finish_reason && !isLast && !isFilled(choice.error)) return;
    if (!this.finish) this.closeCalls(delta);
    this.finish = endChoice(choice, this.calls.length > 0, this.content.hasContent);
  }

  /** False for an empty piece that belongs to no call. */
  private readCall(piece: WireCall): boolean {
    const name = (piece.function ?? piece.custom)?.name;
    const call = this.continuedBy(piece, name) ?? (isEmptyCall(piece) ? undefined : this.open(piece));
    if (!call) return false;
    const { index } = call;
    piece.index = index;
    if (piece.id) piece.id = call.id;
    if (name && !call.name) {
      call.name = name;
      this.emit({ type: 'tool_call', index, id: call.id, name });
    }
    let text = piece.custom?.input ?? argumentsOf(piece);
    if (!call.hasArguments && !call.isCustom) {
      call.opening += text;
      text = mayBeNoArguments(call.opening) ? '' : call.opening;
    }
    if (piece.function) piece.function.arguments = text;
    call.hasArguments ||= text !== '';
    call.held += text;
    if (call.held && call.name && !call.isCustom) {
      this.emit({ type: 'tool_arguments', index, text: call.held });
      call.held = '';
    }
    return true;
  }

  private continuedBy({ index, id }: WireCall, name: string | undefined): OpenCall | undefined {
    if (index == null) {
      if (id) return this.latest.get(id);
      return name ? undefined : this.calls.at(-1);
    }
    const call = this.latest.get(index);
    return name && id && id !== call?.id && call?.name ? undefined : call;
  }

  private open(piece: WireCall): OpenCall {
    const index = this.calls.length;
    mendCall(piece, `${this.seed} ${index}`);
    const isCustom = piece.type === 'custom';
    const call = { index, id: piece.id as string, isCustom, hasArguments: false, opening: '', held: '' };
    this.calls.push(call);
    this.latest.set(call.id, call);
    if (piece.index != null) this.latest.set(piece.index, call);
    return call;
  }

  private closeCalls(delta: WireMessage): void {
    for (const { index, isCustom, hasArguments, opening, held } of this.calls) {
      if (isCustom) this.emit({ type: 'tool_arguments', index, text: customArguments(held) });
      else if (!hasArguments) {
        const text = isNoArguments(opening) ? '{}' : opening;
        this.emit({ type: 'tool_arguments', index, text });
        delta.tool_calls ??= [];
        delta.tool_calls.push({ index, function: { arguments: text } });
      }
    }
  }
}
