import { anthropic } from './anthropic/index.js';
import { azure } from './azure.js';
import { bedrock } from './bedrock/index.js';
import { cohere } from './cohere/index.js';
import { gemini, vertex } from './gemini/index.js';
import { mistral } from './mistral.js';
import { openai } from './openai/index.js';
import { openaiCompatible } from './openai-compatible.js';
import { Mock } from './server.js';
import { xai } from './xai.js';

export { API_KEY } from './credentials.js';
export type { FileFaults, MockFile } from './file-store.js';
export type { Received, Script, ScriptSource, Seen, SeenMedia } from './types.js';
export type { Mock };

const PROVIDERS = {
  openai,
  azure,
  'openai-compatible': openaiCompatible,
  anthropic,
  gemini,
  vertex,
  bedrock,
  xai,
  mistral,
  cohere,
};

export type MockType = keyof typeof PROVIDERS;
export const MOCK_TYPES = Object.keys(PROVIDERS) as MockType[];

/** Starts a loopback server that refuses what the real provider refuses. */
export function startMock(type: MockType): Promise<Mock> {
  return new Mock(type, PROVIDERS[type]).listen();
}
