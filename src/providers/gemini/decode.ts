import { randomBytes } from 'node:crypto';
import type { Candidate, GenerateContentResponse, ModalityTokenCount, Part } from '@google/genai';
import type { FinishReason, Usage } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import { type FailureKind, ProviderFailure, streamCutOff } from '../failure.js';
import type { Emit } from '../provider.js';
import { streamFailure } from './errors.js';
import { imageSealId } from './signatures.js';

const FILTERED = new Set([
  'SAFETY',
  'RECITATION',
  'LANGUAGE',
  'BLOCKLIST',
  'PROHIBITED_CONTENT',
  'SPII',
  'MODEL_ARMOR',
  'ESCALATION',
  'IMAGE_SAFETY',
  'IMAGE_PROHIBITED_CONTENT',
  'IMAGE_RECITATION',
]);
const FAILURES: Readonly<Record<string, FailureKind>> = {
  MALFORMED_FUNCTION_CALL: 'server',
  MALFORMED_RESPONSE: 'server',
  UNEXPECTED_TOOL_CALL: 'server',
  TOO_MANY_TOOL_CALLS: 'server',
  MISSING_THOUGHT_SIGNATURE: 'stale-reasoning',
  PUP_LIMITED_DISABLED: 'auth',
};
/** The longest id that every provider takes back. */
const MAX_ID_LENGTH = 40;

export function decodeReply(reply: JsonObject, emit: Emit): void {
  const reader = new ResponseReader(emit);
  reader.frame(reply);
  reader.end();
}

/** A stream is a series of responses that each hold the new parts, and a plain reply is a series of one. */
export class ResponseReader {
  private started = false;
  private calls = 0;
  private images = 0;
  private finish?: FinishReason;
  /** Held until the end, since it can come in the middle of the answer and a seal there would split the text. */
  private textSignature?: string;

  constructor(private readonly emit: Emit) {}

  frame(frame: JsonObject): void {
    if (frame.error) throw streamFailure(frame);
    const response = frame as Partial<GenerateContentResponse>;
    if (!this.started) this.emit({ type: 'start', id: response.responseId, model: response.modelVersion });
    this.started = true;

    const candidate = response.candidates?.[0];
    for (const part of candidate?.content?.parts ?? []) this.part(part);
    if (response.usageMetadata?.promptTokenCount !== undefined) {
      this.emit({ type: 'usage', usage: decodeUsage(response.usageMetadata) });
    }
    if (candidate?.finishReason) this.finish = finishOf(candidate);
    else if (response.promptFeedback?.blockReason) this.finish = 'content_filter';
  }

  end(): void {
    if (!this.finish) throw streamCutOff();
    this.seal(this.textSignature);
    this.emit({ type: 'finish', reason: this.finish === 'stop' && this.calls > 0 ? 'tool_calls' : this.finish });
  }

  private part({ text, thought, inlineData, functionCall, thoughtSignature: signature }: Part): void {
    if (functionCall) {
      const index = this.calls++;
      this.emit({ type: 'tool_call', index, id: callId(functionCall.id), name: functionCall.name ?? '', signature });
      this.emit({ type: 'tool_arguments', index, text: JSON.stringify(functionCall.args ?? {}) });
      return;
    }
    if (text) this.emit({ type: thought ? 'reasoning' : 'text', text });

    // A picture among the thoughts is a draft.
    if (inlineData?.data && inlineData.mimeType?.startsWith('image/') && !thought) {
      this.emit({ type: 'image', mime: inlineData.mimeType, base64: inlineData.data });
      this.seal(signature, imageSealId(this.images++));
    } else if (signature) {
      this.textSignature = signature;
    }
  }

  private seal(signature: string | undefined, id?: string): void {
    if (signature) this.emit({ type: 'seal', seal: { format: 'gemini', value: signature, encrypted: true, id } });
  }
}

function callId(given: string | undefined): string {
  return given && given.length <= MAX_ID_LENGTH ? given : `call_${randomBytes(12).toString('hex')}`;
}

function finishOf({ finishReason, finishMessage }: Candidate): FinishReason {
  const reason = String(finishReason);
  const failure = FAILURES[reason];
  if (failure) throw new ProviderFailure(failure, finishMessage ? `${reason}: ${finishMessage}` : reason);
  if (reason === 'MAX_TOKENS' || reason === 'CONTINUATION') return 'length';
  return FILTERED.has(reason) ? 'content_filter' : 'stop';
}

function decodeUsage(usage: NonNullable<GenerateContentResponse['usageMetadata']>): Usage {
  return {
    input: (usage.promptTokenCount ?? 0) + (usage.toolUsePromptTokenCount ?? 0),
    output: (usage.candidatesTokenCount ?? 0) + (usage.thoughtsTokenCount ?? 0),
    cacheRead: usage.cachedContentTokenCount,
    reasoning: usage.thoughtsTokenCount,
    audioInput: tokensOf('AUDIO', usage.promptTokensDetails),
    imageOutput: tokensOf('IMAGE', usage.candidatesTokensDetails),
  };
}

function tokensOf(modality: string, counts: ModalityTokenCount[] | undefined): number | undefined {
  return counts?.find((count) => count.modality === modality)?.tokenCount;
}
