import type * as Bedrock from '@aws-sdk/client-bedrock-runtime';
import type { Seal } from '../../core/conversation.js';
import type { Citation, FinishReason } from '../../core/events.js';
import { isObject } from '../../core/json.js';
import { ProviderFailure } from '../failure.js';
import type { Emit } from '../provider.js';
import { type DocumentTitles, decodeCitation } from './citations.js';
import { decodeUsage, type Metering } from './usage.js';

/** What has to be known of a request to read its reply. */
export interface ReplyContext {
  sealFormat: Seal['format'];
  titles: DocumentTitles;
  stop?: string[];
}

export type Ending = Partial<Bedrock.MessageStopEvent>;

const FINISH_REASONS: ReadonlyMap<unknown, FinishReason> = new Map<Bedrock.StopReason, FinishReason>([
  ['end_turn', 'stop'],
  ['stop_sequence', 'stop'],
  ['max_tokens', 'length'],
  ['model_context_window_exceeded', 'length'],
  ['tool_use', 'tool_calls'],
  ['content_filtered', 'content_filter'],
  ['guardrail_intervened', 'content_filter'],
]);

const HOSTED_TOOLS: ReadonlyMap<string, string> = new Map([
  ['nova_grounding', 'web_search'],
  ['nova_code_interpreter', 'code_execution'],
]);

/** Turns the blocks of one reply into events, whether they come whole or in pieces. */
export class ReplyReader {
  private calls = 0;
  private readonly hostedTools = new Map<string, number>();
  private textLength = 0;
  private blockStart = 0;
  private lastSpan: Citation['span'];

  constructor(
    private readonly context: ReplyContext,
    private readonly emit: Emit,
  ) {}

  text(text: string | undefined): void {
    if (!text) return;
    this.textLength += text.length;
    this.emit({ type: 'text', text });
  }

  seal(value: string, encrypted = false): void {
    this.emit({ type: 'seal', seal: { format: this.context.sealFormat, value, ...(encrypted && { encrypted }) } });
  }

  /** Gives the call's index. A tool that Bedrock ran itself is no call, and is only counted. */
  toolUse({ toolUseId = '', name = '', type }: Partial<Bedrock.ToolUseBlockStart>): number | undefined {
    if (type === 'server_tool_use') {
      const kind = HOSTED_TOOLS.get(name) ?? name;
      this.hostedTools.set(kind, (this.hostedTools.get(kind) ?? 0) + 1);
      return undefined;
    }
    this.emit({ type: 'tool_call', index: this.calls, id: toolUseId, name });
    return this.calls++;
  }

  /** Claude's citations share a block with their text. Nova's have a block of their own, after the text. */
  endBlock(citations: readonly Bedrock.CitationsDelta[] = []): void {
    if (this.textLength > this.blockStart) this.lastSpan = { start: this.blockStart, end: this.textLength };
    this.blockStart = this.textLength;
    for (const cited of citations) {
      this.emit({ type: 'citation', citation: { ...decodeCitation(cited, this.context.titles), span: this.lastSpan } });
    }
  }

  usage(metering: Metering): void {
    const hostedTools = this.hostedTools.size > 0 ? Object.fromEntries(this.hostedTools) : undefined;
    this.emit({ type: 'usage', usage: decodeUsage(metering, hostedTools) });
  }

  finish({ stopReason, additionalModelResponseFields: fields }: Ending): void {
    const stopSequence = stopReason === 'stop_sequence' ? this.stopSequence(fields) : undefined;
    this.emit({ type: 'finish', reason: finishReason(stopReason), stopSequence });
  }

  /** Only Claude says which sequence it met. */
  private stopSequence(fields: unknown): string | undefined {
    const { stop } = this.context;
    const holder = isObject(fields) && isObject(fields.delta) ? fields.delta : fields;
    if (isObject(holder) && typeof holder.stop_sequence === 'string') return holder.stop_sequence;
    return stop?.length === 1 ? stop[0] : undefined;
  }
}

/** Throws for a reason that means the answer is unusable, such as `malformed_tool_use`, and for an unknown one. */
export function finishReason(stopReason: string | undefined): FinishReason {
  const reason = FINISH_REASONS.get(stopReason);
  if (reason) return reason;
  throw new ProviderFailure('server', `The model stopped with ${stopReason || 'no reason'}.`);
}
