export const PURPOSES = ['assistants', 'batch', 'fine-tune', 'vision', 'user_data', 'evals'] as const;
export type Purpose = (typeof PURPOSES)[number];

/** What is stored about one file. It never changes. Times are in milliseconds since 1970. */
export interface FileRecord {
  id: string;
  /** As the caller gave it: untrusted text, and never part of a path. */
  filename: string;
  purpose: Purpose;
  bytes: number;
  sha256: string;
  /** By the bytes. */
  mime: string;
  /** What the caller said, which raw audio and some text cannot be read without. */
  declaredType?: string;
  createdAt: number;
  expiresAt?: number;
  /** The name of the object that holds the bytes. */
  blob: string;
}

export interface FileDetails extends Pick<FileRecord, 'filename' | 'purpose' | 'declaredType'> {
  expiresInSeconds?: number;
}

export interface ListQuery {
  limit: number;
  order: 'asc' | 'desc';
  /** An id, which need not exist any more. */
  after?: string;
  purpose?: Purpose;
}

/** What it takes to page through a tenant's files. */
export interface FileIndex {
  list(tenant: string, query: ListQuery): Promise<{ records: FileRecord[]; hasMore: boolean }>;
  find(tenant: string, ids: readonly string[]): Promise<FileRecord[]>;
}

export interface UploadRequest {
  bytes: number;
  details: FileDetails;
}

export interface Upload extends UploadRequest {
  id: string;
  status: 'pending' | 'completed' | 'cancelled';
  createdAt: number;
  expiresAt: number;
  file?: FileRecord;
}

export interface Completion {
  partIds: string[];
  /** Lower-case hex. */
  md5?: string;
}
