import { randomBytes } from 'node:crypto';
import type { GenerateContentResponse, Part } from '@google/genai';
import type { ModelProfile } from '../../catalog/profile.js';
import type { JsonObject } from '../../core/json.js';
import { streamCutOff } from '../failure.js';
import type { Emit } from '../provider.js';
import { streamFailure } from './errors.js';
import { type Ending, finishOf } from './finish.js';
import { Grounding } from './grounding.js';
import { hostedSealId, imageSealId } from './signatures.js';
import { decodeUsage, type UsageMetadata } from './usage.js';

/** The longest id that every provider takes back. */
const MAX_ID_LENGTH = 40;

export function decodeReply(reply: JsonObject, emit: Emit, profile: ModelProfile): void {
  const reader = new ResponseReader(emit, profile);
  reader.frame(reply);
  reader.end();
}

/** A stream is a series of responses that each hold the new parts, and a plain reply is a series of one. */
export class ResponseReader {
  private readonly grounding = new Grounding();
  private started = false;
  private hasText = false;
  private calls = 0;
  private images = 0;
  private usage?: UsageMetadata;
  private ending?: Ending;
  private isBlocked = false;
  /** Held until the end, since it can come in the middle of the answer and a seal there would split the text. */
  private textSignature?: string;

  constructor(
    private readonly emit: Emit,
    private readonly profile: ModelProfile,
  ) {}

  frame(frame: JsonObject): void {
    if (frame.error) throw streamFailure(frame);
    const response = frame as Partial<GenerateContentResponse>;
    if (!this.started) this.emit({ type: 'start', id: response.responseId, model: response.modelVersion });
    this.started = true;

    const candidate = response.candidates?.[0] ?? {};
    const searchesBefore = this.grounding.searches;
    for (const part of candidate.content?.parts ?? []) this.part(part);
    this.grounding.addMetadata(candidate);

    // Vertex's early frames have a `usageMetadata` with no counts.
    const hasCounts = response.usageMetadata?.promptTokenCount !== undefined;
    if (hasCounts) this.usage = response.usageMetadata;
    if (hasCounts || this.grounding.searches > searchesBefore) this.emitUsage();

    if (candidate.finishReason) this.ending = { reason: candidate.finishReason, message: candidate.finishMessage };
    this.isBlocked ||= Boolean(response.promptFeedback?.blockReason);
  }

  end(): void {
    if (!this.ending && !this.isBlocked) throw streamCutOff();
    const hasContent = this.hasText || this.calls + this.images > 0;
    const finish = this.ending && !this.isBlocked ? finishOf(this.ending, hasContent) : 'content_filter';
    for (const citation of this.grounding.citations()) this.emit({ type: 'citation', citation });
    this.seal(this.textSignature);
    this.emit({ type: 'finish', reason: finish === 'stop' && this.calls > 0 ? 'tool_calls' : finish });
  }

  private part(part: Part): void {
    const { text, thought, inlineData, functionCall, thoughtSignature: signature } = part;
    this.grounding.addPart(part);
    if (functionCall) {
      const index = this.calls++;
      this.emit({ type: 'tool_call', index, id: callId(functionCall.id), name: functionCall.name ?? '', signature });
      this.emit({ type: 'tool_arguments', index, text: JSON.stringify(functionCall.args ?? {}) });
      return;
    }
    if (text) this.emit({ type: thought ? 'reasoning' : 'text', text });
    if (text && !thought) this.hasText ||= /\S/.test(text);

    // A picture among the thoughts is a draft.
    if (inlineData?.data && inlineData.mimeType?.startsWith('image/') && !thought) {
      this.emit({ type: 'image', mime: inlineData.mimeType, base64: inlineData.data });
      this.seal(signature, imageSealId(this.images++));
    } else if (part.toolCall || part.toolResponse) {
      this.seal(signature, hostedSealId(part));
    } else if (signature) {
      this.textSignature = signature;
    }
  }

  private emitUsage(): void {
    if (!this.usage) return;
    const { searches } = this.grounding;
    const billedSearches = this.profile.traits.billsEachQuery ? searches : Math.min(searches, 1);
    this.emit({ type: 'usage', usage: decodeUsage(this.usage, billedSearches) });
  }

  private seal(signature: string | undefined, id?: string): void {
    if (signature) this.emit({ type: 'seal', seal: { format: 'gemini', value: signature, encrypted: true, id } });
  }
}

function callId(given: string | undefined): string {
  return given && given.length <= MAX_ID_LENGTH ? given : `call_${randomBytes(12).toString('hex')}`;
}
