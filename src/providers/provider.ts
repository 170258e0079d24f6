import type { Dispatcher } from 'undici';
import type { ModelProfile } from '../catalog/profile.js';
import type { ChatRequest, DialectName } from '../core/conversation.js';
import type { ReplyEvent, Usage } from '../core/events.js';
import type { JsonObject } from '../core/json.js';
import type { RemoteFiles } from '../core/remote-files.js';
import type { JsonBody } from '../core/spliced-json.js';
import type { Segment, TranscriptionOptions } from '../core/transcript.js';
import type { Warnings } from '../core/warnings.js';
import type { ProviderFailure } from './failure.js';
import type { FormBody, FormFile } from './form-body.js';
import type { Headers, ReplyHeaders } from './headers.js';

/** A request whose media fits and which `prepare/` has brought within the profile's rules. */
export interface ModelCall {
  /** The provider's own id for the model. */
  model: string;
  profile: ModelProfile;
  request: ChatRequest;
  warnings: Warnings;
  /** What `speaks` said. Only then does the request still hold unmodelled blocks. */
  isSameDialect: boolean;
}

export type Emit = (event: ReplyEvent) => void;

/** Turns the bytes of one streamed reply, cut anywhere, into events. Both methods throw a `ProviderFailure`. */
export interface StreamDecoder {
  /** Says whether the reply has moved on, which comments, pings and half an event do not. */
  push(chunk: Buffer): boolean;
  /** The body has ended. Throws if the reply had not. */
  end(): void;
}

/** A call as the provider wants it, without credentials, and how to read its answer. */
export interface WireRequest {
  url: string;
  headers?: Headers;
  /** Media stands in it as `base64Of` or `dataUrlOf`. */
  body: object;
  /** Whether the provider speaks the caller's dialect here, in which case the decoders also emit `relay` events. */
  relays?: boolean;
  /** The call that counts this request's tokens, where the provider has one. */
  counter?(): WireCounter;
  decodeReply(reply: JsonObject, emit: Emit): void;
  decodeStream(emit: Emit): StreamDecoder;
}

/** Audio that fits the profile, and options that the model takes. */
export interface TranscriptionCall {
  model: string;
  profile: ModelProfile;
  audio: FormFile;
  options: TranscriptionOptions;
}

export interface TranscriptionReply {
  text: string;
  /** Empty when the model gives no times. */
  segments: Segment[];
  language?: string;
  usage?: Usage;
  billedSeconds?: number;
}

export interface TranscriptionRequest {
  url: string;
  body: FormBody;
  /** Throws a `ProviderFailure`. */
  decodeReply(reply: JsonObject): TranscriptionReply;
}

export interface FilesOptions {
  dispatcher: Dispatcher;
  /** Takes the place of the configured credential. */
  callerKey?: string;
}

export interface WireCounter extends Pick<WireRequest, 'url' | 'headers' | 'body'> {
  decode(reply: JsonObject): number | undefined;
}

export interface Provider {
  /** Whether this model is called in the Responses or Messages dialect when that is the caller's. */
  speaks?(dialect: DialectName, profile: ModelProfile): boolean;
  /** Pure: the same call gives the same bytes. Throws a `GatewayError` for what the provider cannot be asked. */
  encode(call: ModelCall): WireRequest;
  /** As `encode`, for a provider that has transcription models. */
  encodeTranscription?(call: TranscriptionCall): TranscriptionRequest;
  /** The headers that authorise one POST. `callerKey` takes the place of the configured credential. */
  authorize(url: string, body: JsonBody, callerKey?: string): Headers | Promise<Headers>;
  /** Reads a reply that is not 2xx. `text` is the start of its body, and may be anything, HTML included. */
  decodeError(status: number, headers: ReplyHeaders, text: string): ProviderFailure;
  /** Its file store or staging bucket, if it has one. Cheap: no SDK is loaded until the store is used. */
  files?(options: FilesOptions): RemoteFiles | undefined;
}
