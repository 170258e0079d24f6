import type { FileRecord, Upload } from '../../core/file-record.js';

const seconds = (milliseconds: number): number => Math.floor(milliseconds / 1000);

export function encodeFile({ id, bytes, createdAt, expiresAt, filename, purpose }: FileRecord): object {
  return {
    id,
    object: 'file',
    bytes,
    created_at: seconds(createdAt),
    expires_at: expiresAt && seconds(expiresAt),
    filename,
    purpose,
    // The SDKs' `waitForProcessing` polls until it sees this.
    status: 'processed',
  };
}

export function encodeFileList({ records, hasMore }: { records: FileRecord[]; hasMore: boolean }): object {
  return {
    object: 'list',
    data: records.map(encodeFile),
    first_id: records[0]?.id ?? null,
    last_id: records.at(-1)?.id ?? null,
    has_more: hasMore,
  };
}

export function encodeDeletion(id: string): object {
  return { id, object: 'file', deleted: true };
}

export function encodeUpload({ id, bytes, createdAt, expiresAt, details, status, file }: Upload): object {
  return {
    id,
    object: 'upload',
    bytes,
    created_at: seconds(createdAt),
    expires_at: seconds(expiresAt),
    filename: details.filename,
    purpose: details.purpose,
    status,
    file: file ? encodeFile(file) : null,
  };
}

export function encodePart(id: string, uploadId: string): object {
  return { id, object: 'upload.part', created_at: seconds(Date.now()), upload_id: uploadId };
}
