import { z } from 'zod';
import { type FileRecord, PURPOSES, type Upload } from '../core/file-record.js';
import type { RemoteCopy } from '../core/remote-files.js';
import { isKey, isSegment } from '../storage/objects/object-store.js';
import { isFileId, isUploadId } from './layout.js';

// What is read back from the store is checked, so that a damaged object can be set aside.

/** Enough of a record to find all that belongs to it. */
export type FileHandle = Pick<FileRecord, 'id' | 'purpose' | 'sha256'>;

/** Work for later. Each kind can be done twice, or by two replicas at once, without harm. */
export type Cleanup =
  /** Deletes a file and whatever only it needed. */
  | { type: 'delete'; tenant: string; file: FileHandle }
  /** The same, unless the file was stored after all. */
  | { type: 'abandon'; tenant: string; file: FileHandle }
  | { type: 'upload'; tenant: string; id: string }
  /** Deletes a provider's copy, and the ledger's entry if that still names it. */
  | { type: 'copy'; tenant: string; entry: string; account: string; id: string; giveUpAt?: number };

export interface LedgerEntry extends RemoteCopy {
  expiresAt: number;
  /** The provider's name in the config. Absent for a copy made with a caller's own key, which we do not keep. */
  account?: string;
}

function guard<Value>(schema: z.ZodType<Value>): (value: unknown) => value is Value {
  return (value): value is Value => schema.safeParse(value).success;
}

const text = z.string();
const number = z.number();
const purpose = z.enum(PURPOSES);
const uploadId = text.refine(isUploadId);
const handle = z.object({ id: text.refine(isFileId), purpose, sha256: text.regex(/^[\da-f]{64}$/) });
const file = handle.extend({
  filename: text,
  bytes: number,
  mime: text,
  createdAt: number,
  expiresAt: number.optional(),
  blob: text.refine(isSegment),
});

export const isFileRecord = guard<FileRecord>(file);

export const isUpload = guard<Upload>(
  z.object({
    id: uploadId,
    status: z.enum(['pending', 'completed', 'cancelled']),
    bytes: number,
    details: z.object({ filename: text, purpose }),
    createdAt: number,
    expiresAt: number,
    file: file.optional(),
  }),
);

export const isLedgerEntry = guard<LedgerEntry>(
  z.object({ id: text, ref: text, isReady: z.boolean(), expiresAt: number, account: text.optional() }),
);

export const isCleanup = guard<Cleanup>(
  z.discriminatedUnion('type', [
    z.object({ type: z.literal('delete'), tenant: text, file: handle }),
    z.object({ type: z.literal('abandon'), tenant: text, file: handle }),
    z.object({ type: z.literal('upload'), tenant: text, id: uploadId }),
    z.object({
      type: z.literal('copy'),
      tenant: text,
      entry: text.refine(isKey),
      account: text,
      id: text,
      giveUpAt: number.optional(),
    }),
  ]),
);
