import { findAudioTariff } from '../../catalog/prices.js';
import type { ModelProfile } from '../../catalog/profile.js';
import type { ChatRequest } from '../../core/conversation.js';
import { GatewayError } from '../../core/errors.js';
import type { Usage } from '../../core/events.js';
import type { JsonObject } from '../../core/json.js';
import type { Reply } from '../../core/reply.js';
import type { Segment, TranscriptionOptions } from '../../core/transcript.js';
import { KB } from '../../core/units.js';
import type { Warnings } from '../../core/warnings.js';
import type { Transcriber } from '../../media/run/transcriber.js';
import { ProviderFailure } from '../../providers/failure.js';
import type { FormBody } from '../../providers/form-body.js';
import type { TranscriptionReply } from '../../providers/provider.js';
import { upstreamError } from '../call/upstream-error.js';
import { notConfigured } from '../routing/models.js';
import type { Target } from '../routing/target.js';
import { transcribeByChat } from './chat-transcription.js';

/** The longest audio for one call. */
const PIECE_SECONDS = {
  /** It ends well within a provider's timeout. */
  timed: 1800,
  /** The only time known is where the piece starts. */
  untimed: 60,
  /** The transcript fits any output limit, and the model's sense of time does not drift far. */
  chat: 300,
};
/** What a chat request needs besides the audio. */
const PROMPT_BYTES = 64 * KB;

export interface TranscriberCalls {
  /** Posts a form to the target, and reads its JSON. */
  post(form: { url: string; body: FormBody }, signal: AbortSignal): Promise<JsonObject>;
  /** For an audio chat model. It counts its own usage. */
  chat(request: ChatRequest, signal: AbortSignal): Promise<Reply>;
  /** Called once for each answer of a transcription model. The cost is undefined when the price is not known. */
  onUsage(usage: Usage, costUsd: number | undefined): void;
  /** Hears of the options that the model does not take. */
  warnings?: Warnings;
}

/** `target` is a transcription model, or a chat model that can hear. */
export function createTranscriber(target: Target, calls: TranscriberCalls): Transcriber {
  const { id, profile } = target;
  const transcribe: Transcriber['transcribe'] =
    profile.task === 'chat'
      ? (audio, options, signal) => transcribeByChat(target, audio, options, (request) => calls.chat(request, signal))
      : throughTransport(target, calls);
  return { id, limits: transcriberLimits(target), transcribe };
}

/** Throws for a model that cannot hear. */
export function transcriberLimits(target: Target): Transcriber['limits'] {
  const { task, input, audio, delivery, transcription } = target.profile;
  const isChat = task === 'chat';
  if (isChat && !input.includes('audio')) throw cannotTranscribe(target);
  const requestRoom = Math.floor((delivery.maxRequestBytes - PROMPT_BYTES) * (isChat ? 3 / 4 : 1));
  const pieceSeconds = PIECE_SECONDS[isChat ? 'chat' : transcription.timestamps ? 'timed' : 'untimed'];
  return {
    types: audio.types,
    maxBytes: Math.min(audio.maxBytes, audio.maxTotalBytes, requestRoom),
    maxSeconds: Math.min(audio.maxSeconds, pieceSeconds),
  };
}

function throughTransport(target: Target, calls: TranscriberCalls): Transcriber['transcribe'] {
  const { account, model, profile } = target;
  return async ({ payload, mime, seconds }, options, signal) => {
    if (!account.isConfigured) throw notConfigured(target);
    const wire = account.provider.encodeTranscription?.({
      model,
      profile,
      audio: { payload, mime, sha256: await payload.sha256() },
      options: optionsFor(profile, options, calls.warnings),
    });
    if (!wire) throw cannotTranscribe(target);
    let reply: TranscriptionReply;
    try {
      reply = wire.decodeReply(await calls.post(wire, signal));
    } catch (error) {
      if (!(error instanceof ProviderFailure)) throw error;
      throw upstreamError(error, target, { request: chatless(model), body: {} });
    }
    calls.onUsage(
      reply.usage ?? { input: 0, output: 0 },
      await audioCost(target, reply.billedSeconds ?? seconds, reply.usage),
    );
    return { segments: segmentsOf(reply, seconds), language: reply.language, seconds };
  };
}

function optionsFor(
  { transcription }: ModelProfile,
  options: TranscriptionOptions,
  warnings?: Warnings,
): TranscriptionOptions {
  const kept = { ...options, language: options.language ?? transcription.defaultLanguage };
  for (const name of transcription.refuses) {
    if (options[name] !== undefined) warnings?.dropped(name);
    kept[name] = undefined;
  }
  return kept;
}

/** By time where the model is priced so, and otherwise by tokens. */
async function audioCost(target: Target, seconds: number, usage?: Usage): Promise<number | undefined> {
  const byTime = await findAudioTariff(target.account.settings.type, target.model, target.profile);
  if (byTime) return byTime(seconds);
  return usage && (await target.tariff())?.(usage);
}

/** Models time their last segment past the end of the audio, and pad text with spaces. */
function segmentsOf({ segments, text }: TranscriptionReply, seconds: number): Segment[] {
  const within = (time: number): number => Math.min(Math.max(time, 0), seconds);
  return (segments.length > 0 ? segments : [{ start: 0, end: seconds, text }])
    .map(({ start, end, text }) => ({ start: within(start), end: within(Math.max(start, end)), text: text.trim() }))
    .filter((segment) => segment.text);
}

/** A form has no parts for an error to point at. */
function chatless(model: string): ChatRequest {
  return { dialect: 'chat', model, stream: false, messages: [], tools: [], sampling: {} };
}

function cannotTranscribe({ id }: Target): GatewayError {
  const message = `${id} cannot transcribe. Use a transcription model, such as openai/whisper-1, or a chat model that takes audio.`;
  return new GatewayError('invalid_request', message);
}
