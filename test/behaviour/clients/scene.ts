import { expect } from 'vitest';
import type { Mock } from '../../mocks/index.js';
import { MODELS, type TestModel } from '../../support/providers.js';

export const TOOL_MODELS = MODELS.filter(({ can }) => can.includes('tools')).map((model) => ({
  ...model,
  /** A reply's reasoning, for a model that shows it. */
  thinks: (reasoning: string) => (model.can.includes('reasoning-text') ? { reasoning } : {}),
}));

/** A new tool makes Claude's earlier thinking stale, and the gateway then sends the turn without it. */
export const STALE_THINKING = /bound to a different conversation/;

/** What each call showed the model. None may have been refused, even if the gateway mended it, but as `expected`. */
export function turnsAt({ requests }: Mock, expected?: RegExp) {
  expect(requests.flatMap(({ rejection }) => rejection ?? []).filter((reason) => !expected?.test(reason))).toEqual([]);
  return requests.filter(({ rejection }) => !rejection).map(({ seen }) => seen);
}

export const sees = (model: TestModel, kind: 'image' | 'document') => model.can.includes(kind);
