import { expect } from 'vitest';
import type { Mock } from '../../mocks/index.js';
import { MODELS, type TestModel } from '../../support/providers.js';

export const TOOL_MODELS = MODELS.filter(({ can }) => can.includes('tools')).map((model) => ({
  ...model,
  /** A reply's reasoning, for a model that shows it. */
  thinks: (reasoning: string) => (model.can.includes('reasoning-text') ? { reasoning } : {}),
}));

/** What each model call showed the model. No call may have been refused, even if the gateway then mended it. */
export function turnsAt(mock: Mock) {
  expect(mock.requests.flatMap(({ rejection }) => rejection ?? [])).toEqual([]);
  return mock.requests.map(({ seen }) => seen);
}

export const sees = (model: TestModel, kind: 'image' | 'document') => model.can.includes(kind);
