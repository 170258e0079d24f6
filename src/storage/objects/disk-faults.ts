import { GatewayError } from '../../core/errors.js';
import { storageFault } from './object-store.js';

export const ABSENT_CODES = new Set(['ENOENT', 'ENOTDIR', 'EISDIR']);

export function codeOf(error: unknown): string {
  const { code, cause } = error as NodeJS.ErrnoException;
  return cause ? codeOf(cause) : (code ?? 'unknown');
}

export function absentOrFault(error: unknown): undefined {
  if (!ABSENT_CODES.has(codeOf(error))) throw asFault(error);
}

export function asFault(error: unknown): GatewayError {
  if (error instanceof GatewayError) return error;
  const code = codeOf(error);
  return code === 'ENOSPC' || code === 'EDQUOT'
    ? storageFault('is full. Delete some files, or have its operator free some disk space.', error, 'storage_full')
    : storageFault(`directory cannot be used (${code}). Try again, or have its operator check the disk.`, error);
}
