import type { Annotated } from './annotated.js';
import type { PageSelection } from './page-selection.js';
import type { Payload } from './payload.js';
import type { Splice } from './spliced-json.js';

/** What a model can take as a file. Text files always travel as text. */
export type MediaKind = 'image' | 'audio' | 'video' | 'document';

export type Detail = 'low' | 'medium' | 'high' | 'original';

/** How the caller wants a file looked at. */
export interface ViewingHints {
  detail?: Detail;
  fps?: number;
  startSeconds?: number;
  endSeconds?: number;
  processing?: 'static' | 'agentic';
}

export type MediaSource =
  /** A data URL, bare base64, or an http(s), s3 or gs URL. Which one is decided by the value, not by the field. */
  { type: 'locator'; value: string | Splice } | { type: 'file'; id: string } | { type: 'payload'; payload: Payload };

/** A file as the caller attached it. Nothing about it is known yet: kind, type and name are only hints. */
export interface Attachment extends Annotated {
  type: 'attachment';
  /** Its place in the caller's request, such as `messages[2].content[1]`. */
  param: string;
  source: MediaSource;
  declaredKind?: MediaKind;
  /** A MIME type, or a short format such as `wav` or `pcm16`. */
  declaredType?: string;
  filename?: string;
  /** The name of a tag that the dialect has put around it, and that its text must not close. */
  enclosingTag?: string;
  /** The pages, slides or sheets that the caller wants. All, when absent. */
  pages?: PageSelection;
  hints: ViewingHints;
}

export type Delivery =
  | { via: 'inline'; payload: Payload }
  /** `url` is http(s); `bucket` is s3:// or gs://; `youtube` is a canonical watch URL. */
  | { via: 'url' | 'bucket' | 'youtube'; uri: string }
  /** A copy in the provider's own file store: its id, or its URI where the provider refers to files that way. */
  | { via: 'upload'; id: string };

/** A file in a form that the model takes. An encoder only has to spell it. */
export interface MediaPart extends Annotated {
  type: 'media';
  param: string;
  kind: MediaKind;
  /** One of the canonical types of `mime.ts`, and one that the profile lists. */
  mime: string;
  /** The caller's name for the file, if any: untrusted text. */
  filename?: string;
  delivery: Delivery;
  hints: ViewingHints;
}

export interface MediaPolicy {
  convert: 'auto' | 'same-kind' | 'off';
  onError: 'reject' | 'placeholder';
  upload: 'auto' | 'never';
  urls: 'fetch' | 'forward';
  stripMetadata: boolean;
}

/** One thing that was done to a file. */
export interface Step {
  /** A short name from a fixed set, safe as a header token and a metric label. */
  action: string;
  /** Why, with the figures. It holds none of the file's content. */
  reason: string;
}

/** A file in a form that a browser shows. Pictures and sound are data URLs. */
export interface Preview {
  images?: string[];
  text?: string;
  audio?: string;
  /** Whether there is more to the file than this. */
  truncated?: boolean;
}

/** What became of one attachment. */
export interface PartReport {
  param: string;
  detected: { mime: string; bytes?: number; sha256?: string; [fact: string]: unknown };
  steps: Step[];
  delivery: Delivery['via'] | 'text' | 'placeholder';
  /** What the model receives for it. */
  outputs: { mime: string; bytes?: number; width?: number; height?: number; preview?: Preview }[];
  /** Of the caller's own file. Previews are made only when they are asked for. */
  preview?: Preview;
  tokens: number;
  /** Whether a download or conversion was found in the cache; absent when none was needed. */
  cache?: 'hit' | 'miss';
  /** The files inside it, at any depth. Their steps, outputs and tokens are also counted in this report's own. */
  members?: (PartReport & { path: string })[];
}
