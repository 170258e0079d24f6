import type { Facts } from '../facts.js';

export const IWORK_TYPES = {
  pages: 'application/vnd.apple.pages',
  numbers: 'application/vnd.apple.numbers',
  keynote: 'application/vnd.apple.keynote',
};

export type Application = keyof typeof IWORK_TYPES;

export interface IworkFacts extends Facts {
  kind: 'iwork';
  unzippedBytes?: number;
}
