import OpenAI from 'openai';
import { createApp, readConfigText } from '../../src/index.js';
import { scratchDirectory } from './cli.js';

/** A real gateway on a free loopback port, with the stock OpenAI client pointed at it. It reads no environment. */
export async function startGateway(config: Record<string, unknown> = {}, apiKey = 'unused') {
  const logs: Record<string, unknown>[] = [];
  const server = { port: 0, ...(config.server as object) };
  const app = createApp(
    readConfigText(
      JSON.stringify({ routing: { retries: 0 }, storage: { dir: scratchDirectory() }, ...config, server }),
      {},
    ),
    {
      logTo: { write: (line) => void logs.push(JSON.parse(line)) },
    },
  );
  const url = await app.listen();
  return {
    url,
    logs,
    openai: new OpenAI({ baseURL: `${url}/v1`, apiKey, maxRetries: 0 }),
    /** For what the SDK cannot send. A string or bytes go as they are. */
    post: (path: string, body: unknown, headers: Record<string, string> = {}) =>
      fetch(url + path, {
        method: 'POST',
        headers: { 'content-type': 'application/json', authorization: `Bearer ${apiKey}`, ...headers },
        body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
      }),
    reload: app.reload,
    close: () => app.close(),
  };
}

export type TestGateway = Awaited<ReturnType<typeof startGateway>>;

/** The sum of a metric's series whose line holds `labels`, or undefined when there is none. */
export async function readMetric(url: string, name: string, labels = '') {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n');
  const series = lines.filter((line) => new RegExp(`^${name}[{ ]`).test(line) && line.includes(labels));
  return series.length > 0 ? series.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0) : undefined;
}
