import { afterAll, beforeAll, beforeEach } from 'vitest';
import { MOCK_TYPES, type Mock, type MockType, type SeenMedia, startMock } from '../mocks/index.js';
import { startGateway, type TestGateway } from './gateway.js';

type Ability =
  | SeenMedia['kind']
  | 'tools'
  /** It can be made to call a tool. */
  | 'forced-tool'
  /** It takes an effort or a thinking budget. */
  | 'effort'
  | 'reasoning-text'
  /** It signs its reasoning, and takes the signature back. */
  | 'signatures'
  /** Its API counts reasoning tokens apart. */
  | 'reasoning-tokens'
  | 'cache-marks'
  /** It has a stop reason for filtered content. */
  | 'filter';

export interface TestModel {
  id: string;
  provider: MockType;
  can: Ability[];
}

const model = (id: string, ...can: Ability[]): TestModel => ({ id, provider: id.split('/')[0] as MockType, can });

const TOOLS = ['tools', 'forced-tool'] as const;
const SIGNED = ['effort', 'reasoning-text', 'signatures'] as const;
const CLAUDE = ['image', 'document', 'cache-marks', 'filter', ...SIGNED] as const;
const GEMINI = ['image', 'document', 'audio', 'video', 'reasoning-tokens', 'filter', ...TOOLS, ...SIGNED] as const;
const GPT = ['image', 'document', 'effort', 'reasoning-tokens', 'filter', ...TOOLS] as const;

/** What the providers say of these models. It is kept apart from the catalog, so that it checks the catalog. */
export const MODELS = [
  model('anthropic/claude-sonnet-5-5', ...CLAUDE, 'tools', 'reasoning-tokens'),
  model('anthropic/claude-haiku-4-5', ...CLAUDE, ...TOOLS, 'reasoning-tokens'),
  model('gemini/gemini-3.8-flash', ...GEMINI),
  model('vertex/gemini-3.1-pro-preview', ...GEMINI),
  model('bedrock/us.anthropic.claude-sonnet-5-5', ...CLAUDE, 'tools'),
  model(
    'bedrock/us.amazon.nova-2-lite-v1:0',
    'image',
    'document',
    'video',
    'effort',
    'cache-marks',
    'filter',
    ...TOOLS,
  ),
  model('openai/gpt-5.5', ...GPT),
  model('openai/gpt-6-astra', ...GPT, ...SIGNED, 'cache-marks'),
  model('azure/gpt-5.5', ...GPT),
  model('openai-compatible/my-model', 'image', 'effort', 'reasoning-text', 'reasoning-tokens', 'filter', ...TOOLS),
  model('xai/grok-4.7', 'image', 'document', 'effort', 'reasoning-text', 'reasoning-tokens', ...TOOLS),
  model('mistral/mistral-medium-latest', 'image', 'document', 'effort', 'reasoning-text', ...TOOLS),
  model('cohere/command-a-vision-07-2025', 'image', 'reasoning-tokens'),
  model('cohere/command-a-reasoning-08-2025', 'effort', 'reasoning-text', 'reasoning-tokens', ...TOOLS),
];

export const modelsThat = (ability: Ability) => MODELS.filter(({ can }) => can.includes(ability)).map(({ id }) => id);
export const ONE_PER_PROVIDER = MOCK_TYPES.map(
  (type) => MODELS.find(({ provider }) => provider === type)?.id as string,
);

type Config = Record<string, unknown>;

/** Every mock, and one gateway in front of them all. `settings` are added to each provider's. */
export async function startProviders(config: Config = {}, settings: Config = {}) {
  const mocks = new Map(await Promise.all(MOCK_TYPES.map(async (type) => [type, await startMock(type)] as const)));
  const providers = Object.fromEntries([...mocks].map(([type, mock]) => [type, { ...mock.settings, ...settings }]));
  const gateway = await startGateway({ providers, ...config });
  return {
    gateway,
    /** The mock behind a provider's name, or a `provider/model`. */
    mockOf: (id: string) => mocks.get(id.split('/')[0] as MockType) as Mock,
    reset() {
      for (const mock of mocks.values()) mock.reset();
      gateway.logs.length = 0;
    },
    close: () => Promise.all([gateway.close(), ...[...mocks.values()].map((mock) => mock.close())]),
  };
}

export interface Providers {
  gateway: TestGateway;
  mockOf(id: string): Mock;
}

/** `startProviders` for the length of a file or a `describe`, with clean mocks and logs for each test. */
export function useProviders(config: Config | (() => Config) = {}, settings: Config = {}): Providers {
  let running: Awaited<ReturnType<typeof startProviders>>;
  beforeAll(async () => {
    running = await startProviders(typeof config === 'function' ? config() : config, settings);
  });
  beforeEach(() => running.reset());
  afterAll(() => running.close());
  return {
    get gateway() {
      return running.gateway;
    },
    mockOf: (id) => running.mockOf(id),
  };
}
