import { anthropic } from './anthropic/index.js';
import { Mock } from './server.js';

export { API_KEY } from './credentials.js';
export type { Received, Script, ScriptSource, Seen, SeenMedia } from './types.js';
export type { Mock };

const PROVIDERS = { anthropic };

export type MockType = keyof typeof PROVIDERS;
export const MOCK_TYPES = Object.keys(PROVIDERS) as MockType[];

/** Starts a loopback server that refuses what the real provider refuses. */
export function startMock(type: MockType): Promise<Mock> {
  return new Mock(type, PROVIDERS[type]).listen();
}
