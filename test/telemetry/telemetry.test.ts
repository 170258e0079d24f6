import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Trace } from '../../src/core/trace.js';
import { summarize } from '../../src/telemetry/summary.js';
import { Histogram } from '../../src/telemetry/tallies.js';
import { startMock } from '../mocks/index.js';
import { serveCli } from '../support/cli.js';
import { dataUrl, picture } from '../support/fixtures.js';
import { startGateway } from '../support/gateway.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const KEY = 'a-client-key-for-the-tests';
const PROMPT = 'a confidential question';
const BY_CLAUDE = `request_type="chat_completion",provider="anthropic",model="${CLAUDE}"`;

async function start(config = {}) {
  const [anthropic, local] = await Promise.all([startMock('anthropic'), startMock('openai-compatible')]);
  const gateway = await startGateway(
    {
      providers: { anthropic: anthropic.settings, local: { ...local.settings, type: 'openai-compatible' } },
      models: { smart: { targets: ['local/first', CLAUDE] } },
      keys: [{ name: 'laptop', tenant: 'search', key: KEY }],
      ...config,
    },
    KEY,
  );
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= gateway.close());
  onTestFinished(async () => void (await Promise.all([close(), anthropic.close(), local.close()])));
  const requests = () => gateway.logs.filter(({ msg }) => msg === 'request');
  return {
    ...gateway,
    anthropic,
    local,
    close,
    /** Resolves to the request's log line. */
    async chat(model: string, parts: object[] = [], headers = {}) {
      const count = requests().length;
      const messages = [{ role: 'user', content: [{ type: 'text', text: PROMPT }, ...parts] }];
      await (await gateway.post('/v1/chat/completions', { model, messages }, headers)).text();
      await expect.poll(requests).toHaveLength(count + 1);
      return requests()[count];
    },
    scrape: async () => (await (await fetch(`${gateway.url}/metrics`)).text()).split('\n'),
  };
}

const tiff = async () => ({
  type: 'image_url',
  image_url: { url: dataUrl('image/tiff', await picture().tiff().toBuffer()) },
});

describe('the summary', () => {
  it('leaves the body, the calls and the backoff out of the overhead', () => {
    const trace = new Trace();
    trace.calls.push({ model: CLAUDE, startedAt: 130, endedAt: 150 }, { model: CLAUDE, startedAt: 182 });
    trace.backoffMs = 30;
    const times = { startedAt: 100, receivedAt: 125, endedAt: 300 };
    const summary = summarize({ id: 'a', type: 'chat_completion', status: 499, trace, ...times });
    expect(summary).toMatchObject({ latencyMs: 200, overheadMs: 7 });
  });
});

describe('the log', () => {
  it('has the whole record, and none of the content', async () => {
    const { chat, anthropic, logs } = await start();
    anthropic.reply({ usage: { input: 100, output: 20 } });
    const image = await tiff();
    expect(await chat(CLAUDE, [image])).toMatchObject({
      request_type: 'chat_completion',
      tenant: 'search',
      key: 'laptop',
      provider: 'anthropic',
      model: CLAUDE,
      status: 200,
      latency_ms: expect.any(Number),
      overhead_ms: expect.any(Number),
      ttft_ms: expect.any(Number),
      input_tokens: 100,
      output_tokens: 20,
      cost_usd: expect.any(Number),
      attempts: 1,
      media: [{ type: 'image/tiff', bytes: expect.any(Number), steps: ['convert'], cache: 'miss' }],
    });
    for (const secret of [PROMPT, KEY, image.image_url.url.slice(30, 60)]) {
      expect(JSON.stringify(logs)).not.toContain(secret);
    }
  });

  it('reaches standard output while idle, and all of it by exit', async () => {
    const gateway = await serveCli();
    onTestFinished(() => void gateway.child.kill('SIGKILL'));
    await expect.poll(() => gateway.output.stdout).toContain('listening');
    for (let n = 0; n < 100; n++) await (await fetch(`${gateway.url}/v1/models`)).text();
    const { stdout } = await gateway.stop();
    expect(stdout.match(/"request_type":"models"/g)).toHaveLength(100);
  });
});

describe('/metrics', () => {
  it('counts requests, tokens, cost, failures and media', async () => {
    const { chat, scrape, anthropic, local } = await start();
    const image = await tiff();
    anthropic.reply({ usage: { input: 100, output: 20, cached: 30 } });
    const first = await chat(CLAUDE, [image]);
    anthropic.reply({ usage: { input: 50, output: 10, cached: 0 } });
    const second = await chat(CLAUDE, [image]);
    expect(await scrape()).toEqual(
      expect.arrayContaining([
        `modalgate_requests_total{${BY_CLAUDE},status="200"} 2`,
        `modalgate_tokens_total{${BY_CLAUDE},kind="input"} 150`,
        `modalgate_tokens_total{${BY_CLAUDE},kind="output"} 30`,
        `modalgate_tokens_total{${BY_CLAUDE},kind="cached"} 30`,
        `modalgate_cost_usd_total{${BY_CLAUDE}} ${Number(first?.cost_usd) + Number(second?.cost_usd)}`,
        '# TYPE modalgate_request_duration_seconds histogram',
        'modalgate_request_duration_seconds_count{request_type="chat_completion"} 2',
        'modalgate_overhead_seconds_bucket{request_type="chat_completion",le="+Inf"} 2',
        'modalgate_time_to_first_token_seconds_count{request_type="chat_completion",provider="anthropic"} 2',
        'modalgate_media_parts_total{request_type="chat_completion",type="image/tiff",delivery="inline"} 2',
        'modalgate_conversions_total{request_type="chat_completion",step="convert"} 2',
        'modalgate_cache_requests_total{request_type="chat_completion",result="hit"} 1',
        'modalgate_cache_requests_total{request_type="chat_completion",result="miss"} 1',
        'modalgate_unpriced_requests_total 0',
        'modalgate_bytes_in_flight 0',
        expect.stringMatching(/^process_resident_memory_bytes \d+/),
      ]),
    );
    local.reply({ error: { status: 500 } });
    await chat('smart');
    expect(await scrape()).toContain(
      'modalgate_upstream_failures_total{provider="local",model="local/first",kind="server"} 1',
    );
  });

  it('takes no label from a caller, and never prices the unknown at zero', async () => {
    const { chat, scrape, local } = await start();
    expect(await chat('local/invented-1')).toMatchObject({ status: 200, cost_usd: null });
    local.reply({ error: { status: 500 } });
    for (const model of ['local/invented-2', 'invented/3', 'preview/local/invented-4']) await chat(model);
    const lines = await scrape();
    expect(lines).toContain('modalgate_upstream_failures_total{provider="local",model="other",kind="server"} 1');
    expect(lines).toContain('modalgate_unpriced_requests_total 1');
    expect(lines.join('\n')).not.toMatch(/invented|tenant=|^modalgate_cost_usd_total/m);
  });

  it('labels tenants when asked to', async () => {
    const { chat, scrape } = await start({ metrics: { tenantLabels: true } });
    await chat(CLAUDE);
    expect(await scrape()).toContain(`modalgate_requests_total{${BY_CLAUDE},status="200",tenant="search"} 1`);
  });

  it('can be given a token, or switched off', async () => {
    const guarded = await start({ metrics: { token: 'scraper' } });
    const status = async (url: string, token: string) =>
      (await fetch(`${url}/metrics`, { headers: token ? { authorization: `Bearer ${token}` } : {} })).status;
    const statuses = await Promise.all(['', KEY, 'scraper'].map((token) => status(guarded.url, token)));
    expect(statuses).toEqual([401, 401, 200]);
    expect(await status((await start({ metrics: { enabled: false } })).url, '')).toBe(404);
  });

  it('has cumulative buckets that include their bounds', () => {
    const histogram = new Histogram('h', '', [], [1, 2, 3]);
    for (const value of [0, 1, 3, 9]) histogram.observe([], value);
    expect(histogram.snapshot().values.map(({ value }) => value)).toEqual([2, 2, 3, 4, 13, 4]);
  });
});

describe('traces', () => {
  const [TRACE, PARENT] = ['ab'.repeat(16), 'cd'.repeat(8)];
  afterEach(() => vi.unstubAllEnvs());

  interface Span {
    traceId: string;
    spanId: string;
    attributes: { key: string; value: object }[];
  }

  async function startCollector(protocol?: string) {
    const posts: { request: IncomingMessage; body: Buffer }[] = [];
    const server = createServer(async (request, response) => {
      posts.push({ request, body: await buffer(request) });
      response.end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    vi.stubEnv('OTEL_EXPORTER_OTLP_ENDPOINT', `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    vi.stubEnv('OTEL_EXPORTER_OTLP_PROTOCOL', protocol);
    const spans = () =>
      posts
        .flatMap(({ body }): Span[] => JSON.parse(body.toString()).resourceSpans[0].scopeSpans[0].spans)
        .map((span) => ({
          ...span,
          ...Object.fromEntries(span.attributes.map(({ key, value }) => [key, Object.values(value)[0]])),
        }));
    return { server, posts, spans };
  }

  it("continue the caller's trace, with a span for each call, and are flushed on close", async () => {
    const { posts, spans } = await startCollector('http/json');
    const { chat, close, anthropic, local } = await start();
    local.reply({ error: { status: 500 } });
    anthropic.reply({ usage: { input: 100, output: 20 } });
    await chat('smart', [], { traceparent: `00-${TRACE}-${PARENT}-01` });
    await close();
    const child = { kind: 3, traceId: TRACE, parentSpanId: spans()[2]?.spanId, 'gen_ai.operation.name': 'chat' };
    expect(spans()).toMatchObject([
      { ...child, name: 'chat first', status: { code: 2 }, 'error.type': 'server' },
      {
        ...child,
        name: 'chat claude-sonnet-5-5',
        'gen_ai.provider.name': 'anthropic',
        'gen_ai.usage.input_tokens': 100,
      },
      { kind: 2, traceId: TRACE, parentSpanId: PARENT, name: 'chat_completion', 'modalgate.tenant': 'search' },
    ]);
    expect(posts[0]?.body.toString()).not.toContain(PROMPT);
  });

  it('start afresh from a bad traceparent, and leave out what the caller did not sample', async () => {
    const { spans } = await startCollector('http/json');
    const { chat, close } = await start();
    await chat(CLAUDE, [], { traceparent: `00-${TRACE}-${'0'.repeat(16)}-01` });
    await chat(CLAUDE, [], { traceparent: `00-${TRACE}-${PARENT}-00` });
    await close();
    expect(spans().map(({ traceId }) => traceId === TRACE)).toEqual([false, false]);
  });

  it('are protobuf by default, with the standard headers and service name', async () => {
    const { posts } = await startCollector();
    vi.stubEnv('OTEL_EXPORTER_OTLP_HEADERS', 'x-team=search');
    vi.stubEnv('OTEL_SERVICE_NAME', 'front-door');
    const { chat, close } = await start();
    await chat(CLAUDE, [], { traceparent: `00-${TRACE}-${PARENT}-01` });
    await close();
    expect(posts[0]?.request.url).toBe('/v1/traces');
    expect(posts[0]?.request.headers).toMatchObject({ 'content-type': 'application/x-protobuf', 'x-team': 'search' });
    expect(posts[0]?.body.includes(Buffer.from(TRACE, 'hex'))).toBe(true);
    expect(posts[0]?.body.includes('front-door')).toBe(true);
  });

  it.each([
    ['OTEL_SDK_DISABLED', 'true'],
    ['OTEL_TRACES_EXPORTER', 'none'],
    ['OTEL_EXPORTER_OTLP_PROTOCOL', 'grpc'],
  ])('are off with %s=%s', async (name, value) => {
    const { posts } = await startCollector();
    vi.stubEnv(name, value);
    const { chat, close } = await start();
    await chat(CLAUDE);
    await close();
    expect(posts).toEqual([]);
  });

  it('cost one warning when the collector is dead', async () => {
    (await startCollector()).server.on('connection', (socket) => socket.destroy());
    vi.stubEnv('OTEL_EXPORTER_OTLP_TIMEOUT', '100');
    vi.stubEnv('OTEL_BSP_MAX_EXPORT_BATCH_SIZE', '1');
    const { chat, close, logs } = await start();
    for (let n = 0; n < 3; n++) expect(await chat(CLAUDE)).toMatchObject({ status: 200 });
    await close();
    expect(logs.filter(({ level }) => level === 'warn')).toMatchObject([{ msg: expect.stringContaining('collector') }]);
  });
});
