import type { Payload } from './payload.js';

/** A file at a provider, or in a bucket that it reads. */
export interface RemoteCopy {
  /** What the provider's file calls know it by. */
  id: string;
  /** What a request refers to it by: an id or a URI. */
  ref: string;
  /** When the provider will drop it, if it does so by itself. In milliseconds since 1970. */
  expiresAt?: number;
  /** False while the provider is still processing it. */
  isReady: boolean;
}

export interface OutgoingFile {
  payload: Payload;
  mime: string;
  /** The caller's name for it, if any: untrusted text. */
  filename?: string;
  /** Unique to this copy, and safe as a path. For stores in which we choose the name. */
  key: string;
  /** How long it is wanted for. */
  ttlSeconds: number;
}

/** One credential's file store at a provider. Failures are the provider's own kind of error. */
export interface RemoteFiles {
  via: 'upload' | 'bucket';
  /** Equal for two stores only if each can use the other's copies. It reveals no secret. */
  credentialId: string;
  upload(file: OutgoingFile, signal: AbortSignal): Promise<RemoteCopy>;
  /** Resolves once a copy that was not ready is. Throws at the deadline, or if processing has failed. */
  whenReady?(id: string, signal: AbortSignal): Promise<void>;
  /** A copy that is already gone is no error. */
  remove(id: string, signal: AbortSignal): Promise<void>;
}
