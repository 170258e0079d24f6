import type { Annotated, CacheMark } from './annotated.js';
import { type JsonObject, parseObject } from './json.js';
import type { Attachment, MediaPart } from './media.js';

/** The wire formats that clients speak to us. Some providers speak one of them too. */
export type DialectName = 'chat' | 'responses' | 'messages';

/** Media is an `Attachment` until the media pipeline has made it fit, and a `MediaPart` from then on. */
export type Media = Attachment | MediaPart;

export interface TextPart extends Annotated {
  type: 'text';
  text: string;
  /**
   * A block or item of a kind that we do not model, in the request's dialect. A provider that speaks the dialect gets
   * it as it is; any other gets `text`, which is empty when no text can stand for it.
   */
  block?: {
    param: string;
    value: JsonObject;
    /** For a block about the tools: what it means to a provider that knows only a fixed list of functions. */
    meaning?: { adds?: Tool[]; offers?: string; removes?: string; call?: ToolCall; answers?: string };
  };
}

export interface ToolCall extends Annotated {
  type: 'tool_call';
  id: string;
  name: string;
  /** JSON text. Once a request is prepared it always spells an object. */
  arguments: string;
  /** The arguments parsed, so that it is done once. Null when they are known to spell no object. */
  input?: JsonObject | null;
  /** Where the arguments stand in the request, when they came as text that no limit has been held against yet. */
  param?: string;
  /** Gemini's thought signature. */
  signature?: string;
}

/** A provider's proof that it wrote some reasoning. It goes back only to a provider of the same `format`. */
export interface Seal {
  /** `anthropic` covers Claude on Bedrock too; `bedrock` is every other model there. */
  format: 'anthropic' | 'gemini' | 'openai' | 'xai' | 'bedrock';
  /** A signature over the text or, when `encrypted`, the reasoning itself. */
  value: string;
  encrypted?: boolean;
  /** The id of the reasoning item, on the Responses API. */
  id?: string;
}

export interface ReasoningPart {
  type: 'reasoning';
  text: string;
  seal?: Seal;
}

export type Content<M extends Media = MediaPart> = TextPart | M;
export type AssistantContent<M extends Media = MediaPart> = Content<M> | ToolCall | ReasoningPart;

interface MessageBase {
  native?: JsonObject;
}

export interface SystemMessage<M extends Media = MediaPart> extends MessageBase {
  role: 'system';
  /** The caller used the role `developer`. */
  developer?: boolean;
  parts: Content<M>[];
}

export interface UserMessage<M extends Media = MediaPart> extends MessageBase {
  role: 'user';
  parts: Content<M>[];
}

export interface AssistantMessage<M extends Media = MediaPart> extends MessageBase {
  role: 'assistant';
  parts: AssistantContent<M>[];
}

export interface ToolMessage<M extends Media = MediaPart> extends MessageBase {
  role: 'tool';
  callId: string;
  /** Where its content stands in the request. */
  param?: string;
  isError?: boolean;
  cache?: CacheMark;
  parts: Content<M>[];
}

export type Message<M extends Media = MediaPart> =
  SystemMessage<M> | UserMessage<M> | AssistantMessage<M> | ToolMessage<M>;

export interface Tool extends Annotated {
  name: string;
  description?: string;
  /** A JSON Schema. Once a request is prepared its root has `type: "object"`. */
  parameters: JsonObject;
  strict?: boolean;
}

export type ToolChoice = 'auto' | 'none' | 'required' | { name: string };

export type OutputFormat =
  { type: 'json' } | { type: 'schema'; name: string; schema: JsonObject; description?: string; strict?: boolean };

export const EFFORTS = ['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max'] as const;
export type Effort = (typeof EFFORTS)[number];

export interface Sampling {
  temperature?: number;
  topP?: number;
  topK?: number;
  presencePenalty?: number;
  frequencyPenalty?: number;
  seed?: number;
}

/** An id of something that a provider keeps, as a request names it. */
export interface ProviderId {
  id: string;
  param: string;
  /**
   * - `state`: the conversation goes on from it, so only the provider that holds it can serve the request.
   * - `file`, `reference`: a provider of another dialect can serve the request, since it never gets the id.
   * - `hint`: the request means the same without it. `param` is its path among the native fields.
   */
  use: 'state' | 'file' | 'reference' | 'hint';
}

/** Asks the model to search the web with its provider's own tool. */
export interface WebSearch {
  /** Where the caller asked for it. */
  param: string;
  /** The tool choice leaves the model nothing else to do, so a model with no search cannot serve the request. */
  isForced?: boolean;
  allowedDomains?: string[];
  blockedDomains?: string[];
  maxUses?: number;
  location?: { city?: string; region?: string; country?: string; timezone?: string };
}

export interface ChatRequest<M extends Media = MediaPart> extends Annotated {
  dialect: DialectName;
  model: string;
  stream: boolean;
  messages: Message<M>[];
  tools: Tool[];
  /** Tools of a kind that we do not model, spelled in the request's dialect. */
  nativeTools?: JsonObject[];
  /** Those of them that a plain function can stand for. */
  standInTools?: Tool[];
  /** The caller's headers that belong to its dialect. They reach only a provider that speaks it. */
  nativeHeaders?: Record<string, string>;
  /** Set when only a provider that speaks the dialect can serve the request. `problem` is the error for any other. */
  needsDialect?: { param: string; problem: string; fields?: JsonObject };
  /** The ids whose `use` is `state`. These and `otherIds` must have been given to the caller's tenant. */
  continuesFrom?: ProviderId[];
  otherIds?: ProviderId[];
  /** How many values the body held, where JSON inside its strings may add to them. */
  bodyValues?: number;
  /** The characters that decoding has added by repeating the caller's text. */
  repeatedChars?: number;
  /** Once a request is prepared, it is set only for a model with `tools.webSearch` that does not speak the dialect. */
  webSearch?: WebSearch;
  toolChoice?: ToolChoice;
  /** The only tools that may be called. Once a request is prepared, it is set only where the choice is relayed. */
  allowedTools?: ReadonlySet<string>;
  parallelToolCalls?: boolean;
  format?: OutputFormat;
  maxTokens?: number;
  sampling: Sampling;
  stop?: string[];
  effort?: Effort;
  /** The caller named a level that is not one of ours. It can only be relayed, and no default takes its place. */
  hasOwnEffort?: boolean;
  /** An exact thinking budget, when the caller gave one. `effort` is then the nearest level. */
  thinkingBudget?: number;
  /** The end user's id. */
  user?: string;
  /** Asks for pictures in the reply. */
  imageOutput?: { aspectRatio?: string; size?: string };
  /** Asks for speech in the reply. */
  audioOutput?: { voice: unknown; format: string };
}

/** Whether one of `nativeTools` is what `webSearch` was read from. Every dialect gives it a type that starts so. */
export function isWebSearchTool({ type }: JsonObject): boolean {
  return typeof type === 'string' && type.startsWith('web_search');
}

/** Whether one of `nativeTools` finds the tools that have `defer_loading`. */
export function isToolSearchTool({ type }: JsonObject): boolean {
  return typeof type === 'string' && type.startsWith('tool_search');
}

/** The arguments of a call in a prepared request, as an object. */
export function inputOf(call: ToolCall): JsonObject {
  return call.input ?? parseObject(call.arguments) ?? { arguments: call.arguments };
}

const THINKING_BUDGETS: Readonly<Record<Effort, number>> = {
  none: 0,
  minimal: 1024,
  low: 2048,
  medium: 8192,
  high: 16384,
  xhigh: 24576,
  max: 32768,
};

export function budgetOfEffort(effort: Effort): number {
  return THINKING_BUDGETS[effort];
}

export function effortOfBudget(tokens: number): Effort {
  return EFFORTS.find((effort) => THINKING_BUDGETS[effort] >= tokens) ?? 'max';
}
