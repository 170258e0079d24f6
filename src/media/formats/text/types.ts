import type { FileTypes } from '../file-types.js';

export const PLAIN_TYPES: FileTypes = {
  'text/plain': ['txt'],
  'text/markdown': ['md'],
  'text/csv': ['csv'],
  'text/tab-separated-values': ['tsv'],
  'text/xml': ['xml'],
  'application/json': ['json'],
};

export const HTML_TYPES: FileTypes = { 'text/html': ['html'] };

export const TEXT_TYPES: FileTypes = { ...PLAIN_TYPES, ...HTML_TYPES };
