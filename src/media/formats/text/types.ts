import type { FileTypes } from '../file-types.js';

export const TEXT_TYPES: FileTypes = {
  'text/plain': ['txt'],
  'text/markdown': ['md'],
  'text/csv': ['csv'],
  'text/tab-separated-values': ['tsv'],
  'text/html': ['html'],
  'text/xml': ['xml'],
  'application/json': ['json'],
};
