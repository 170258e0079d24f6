import type { Providers } from '../support/providers.js';
import type { Ask, Door, SendOptions, Turn } from './door.js';

export const QUESTION: Turn = { role: 'user', text: 'What is the weather in Oslo?' };

export const TOOLS = [
  {
    name: 'weather',
    description: 'The weather in a city.',
    parameters: { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] },
  },
  { name: 'clock' },
];

/** One model, reached through one door, plain or streamed. */
export function sceneOf(providers: Providers, door: Door, model: string, stream: boolean) {
  const send = (ask: Partial<Ask> = {}, options: Partial<SendOptions> = {}) =>
    door.send(providers.gateway, { model, turns: [QUESTION], ...ask }, { stream, ...options });
  return {
    door,
    stream,
    send,
    fail: (...args: Parameters<typeof send>) =>
      send(...args).then(({ finish }) => {
        throw new Error(`The call should have failed, and ended with ${finish}.`);
      }, door.failureOf),
    mock: () => providers.mockOf(model),
    seen: () => providers.mockOf(model).last.seen,
    logs: () => providers.gateway.logs,
  };
}

export type Scene = ReturnType<typeof sceneOf>;
