import { afterEach, beforeEach, expect, vi } from 'vitest';
import type { Providers } from './providers.js';

const TRACING_SWITCHES = ['LANGSMITH_TRACING', 'LANGSMITH_TRACING_V2', 'LANGCHAIN_TRACING', 'LANGCHAIN_TRACING_V2'];

/** Whatever the developer's environment says, client libraries reach the gateway and nothing else. */
export function reachOnlyTheGateway(providers: Providers): void {
  const realFetch = fetch;
  let strayUrls: string[];
  beforeEach(() => {
    strayUrls = [];
    for (const name of TRACING_SWITCHES) vi.stubEnv(name, undefined);
    vi.stubEnv('OPENAI_AGENTS_DISABLE_TRACING', '1');
    vi.stubGlobal('AI_SDK_LOG_WARNINGS', false);
    vi.stubGlobal('fetch', (input: string | URL | Request, init?: RequestInit) => {
      const url = input instanceof Request ? input.url : String(input);
      if (url.startsWith(`${providers.gateway.url}/`)) return realFetch(input, init);
      strayUrls.push(url);
      return Promise.reject(new Error('Only the gateway may be called.'));
    });
  });
  afterEach(() => {
    vi.unstubAllGlobals();
    vi.unstubAllEnvs();
    expect(strayUrls).toEqual([]);
  });
}
