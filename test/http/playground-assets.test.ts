import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../support/gateway.js';

test('every module that the playground imports is served', async () => {
  const gateway = await startGateway();
  onTestFinished(gateway.close);
  const page = await (await fetch(gateway.url)).text();
  const modules = new Set([new URL(/<script[^>]* src="([^"]+)"/.exec(page)?.[1] as string, `${gateway.url}/`).href]);
  for (const url of modules) {
    const response = await fetch(url);
    expect([url, response.status]).toEqual([url, 200]);
    for (const [, path] of (await response.text()).matchAll(/from '(\.[^']+)'/g)) modules.add(new URL(path, url).href);
  }
  expect(modules.size).toBeGreaterThan(20);
});
