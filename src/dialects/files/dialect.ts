import type { FileDetails, FileIndex, FileRecord } from '../../core/file-record.js';

/** What a multipart form says of its file. */
export interface FileLabels {
  filename: string;
  declaredType: string;
}

/** One vendor's shapes for the files in our one store. */
export interface FilesDialect {
  decodeForm(file: FileLabels, fields: URLSearchParams): FileDetails;
  encodeFile(record: FileRecord): object;
  encodeDeletion(id: string): object;
  /** The page that a query asks for. Paging is where the vendors differ most. */
  list(files: FileIndex, tenant: string, query: unknown): Promise<object>;
}
