import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { createRedactor } from '../../src/cli/verify/redact.js';
import type { Report } from '../../src/cli/verify/report.js';
import { readConfigText } from '../../src/index.js';
import { API_KEY, type MockType, type ScriptSource, startMock } from '../mocks/index.js';
import { scratchDirectory, spawnCli } from '../support/cli.js';
import { hasProgram } from '../support/optional.js';
import { readingModel } from './reading-model.js';

const CLAUDE = 'anthropic/claude-sonnet-5-5';
const GEMINI = 'gemini/gemini-3.8-flash';
const LOCAL = 'openai-compatible/mine';
const NO_FFMPEG = { media: { converters: { ffmpeg: '/no/such/ffmpeg' } } };
const PATIENCE = { timeout: 50_000 };

async function mockOf(type: MockType, script: ScriptSource = readingModel()) {
  const mock = await startMock(type);
  onTestFinished(() => mock.close());
  mock.replyAlways(script);
  return mock;
}

function setUp(mocks: { settings: { type: string } }[], config: object = NO_FFMPEG) {
  const [cwd, temporary] = [scratchDirectory(), scratchDirectory()];
  const providers = Object.fromEntries(mocks.map(({ settings }) => [settings.type, settings]));
  writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify({ providers, routing: { retries: 0 }, ...config }));
  return {
    cwd,
    env: { TMPDIR: temporary },
    leftOnDisk: () => [...readdirSync(temporary), ...readdirSync(cwd).filter((name) => name !== 'modalgate.yaml')],
  };
}

async function verify(args: string[], place: ReturnType<typeof setUp>) {
  const result = await spawnCli(['verify', ...args], place).exited;
  expect(place.leftOnDisk()).toEqual([]);
  return result;
}

async function reportOf(models: string[], place: ReturnType<typeof setUp>) {
  const result = await verify([...models, '--yes', '--json'], place);
  const report: Report = JSON.parse(result.stdout);
  const probes = (model: string) => report.models.find((each) => each.model === model)?.probes ?? [];
  const named = (model: string, status: string) =>
    probes(model).flatMap((probe) => (probe.status === status ? probe.name : []));
  return {
    ...result,
    report,
    named,
    probe: (model: string, name: string) => probes(model).find((p) => p.name === name),
  };
}

test.skipIf(!hasProgram('ffmpeg'))('models that read what they are sent pass, and nothing is left behind', async () => {
  const mocks = [await mockOf('gemini'), await mockOf('anthropic'), await mockOf('openai')];
  const models = [GEMINI, CLAUDE, 'openai/gpt-5.5', 'openai/whisper-1'];
  const { code, report, named, probe, stderr } = await reportOf(models, setUp(mocks, {}));

  expect(models.flatMap((model) => named(model, 'failed').map((name) => probe(model, name)))).toEqual([]);
  expect(named(GEMINI, 'passed')).toHaveLength(9);
  expect(named(CLAUDE, 'passed')).toHaveLength(8);
  expect(named(CLAUDE, 'refused')).toEqual(['sound']);
  expect(named('openai/whisper-1', 'passed')).toEqual(['sound']);
  expect(probe(GEMINI, 'video')?.sent).toEqual({ delivery: 'inline', types: ['video/mp4'] });
  expect(report).toMatchObject({ ok: true, left_at_providers: [] });
  expect(report.catalog).toEqual({});
  expect(report.cost_usd).toBeGreaterThan(0);
  expect(stderr).toMatch(/Estimated cost: about \$0\.\d+.*\[36\/36\]/s);
  expect(mocks.map((mock) => [mock.uploads, mock.files.size])).toEqual(Array(3).fill([1, 0]));
  expect(code).toBe(0);
});

test('a model that silently sees no picture fails, and the lines that it is given make it pass', async () => {
  const mock = await mockOf('openai-compatible', readingModel(['image']));
  const { code, stdout } = await verify([LOCAL, '-y'], setUp([mock]));
  expect(code).toBe(1);
  expect(stdout).toMatch(/^openai-compatible\/mine +ok +ok +ok +ok +FAILED +ok +skipped /m);
  expect(stdout).toMatch(/picture FAILED: it did not repeat the word [A-Z]{6}\. It said: "I see no word\."/);
  expect(stdout).toContain('video skipped: ffmpeg was not found');

  const { catalog } = parse(stdout.slice(stdout.indexOf('catalog:\n')));
  expect(catalog[LOCAL].input).not.toContain('image');
  const again = await reportOf([], setUp([mock], { ...NO_FFMPEG, catalog }));
  expect(again.named(LOCAL, 'refused')).toContain('picture');
  expect(again.code).toBe(0);
});

test('a model that repeats nothing fails, and is no reason to change the catalog', async () => {
  const { code, report, named } = await reportOf([GEMINI], setUp([await mockOf('gemini', { text: 'Hello.' })]));
  expect(named(GEMINI, 'failed')).toEqual(['text', 'stream', 'tools', 'schema', 'picture', 'pdf', 'upload']);
  expect(report.catalog).toEqual({});
  expect(code).toBe(1);
});

test('what a model refuses or ignores becomes catalog lines', async () => {
  const read = readingModel(['audio']);
  const mock = await mockOf('gemini', (request) => {
    const { media, schema } = request.seen;
    if (media.some(({ uri }) => uri)) return { error: { status: 400, message: 'Not that way.' } };
    return schema ? { text: 'Certainly!' } : read(request);
  });
  const { report, probe } = await reportOf([GEMINI], setUp([mock]));
  expect(probe(GEMINI, 'upload')).toMatchObject({ status: 'failed', detail: expect.stringContaining('Not that way.') });
  expect(report.catalog).toEqual({
    [GEMINI]: {
      formats: { schema: 'prompt' },
      input: expect.not.arrayContaining(['audio']),
      delivery: { upload: null },
    },
  });
  expect(() => readConfigText(JSON.stringify({ catalog: report.catalog }), {})).not.toThrow();
  expect(mock.files.size).toBe(0);
});

test('a mend is no failure, and gives its lines', async () => {
  const read = readingModel();
  const message = "Unsupported parameter: 'reasoning_effort' is not supported with this model.";
  const mock = await mockOf('openai', (request) =>
    request.body.reasoning_effort ? { error: { status: 400, message } } : read(request),
  );
  const model = 'openai/o3';
  const { code, report, probe } = await reportOf([model], setUp([mock]));
  expect(probe(model, 'text')).toMatchObject({ status: 'passed', mends: [expect.any(String)] });
  expect(Object.keys(report.catalog)).toEqual([model]);
  expect(code).toBe(0);
});

test('a refusal of the key is one call, with the reason and none of the secrets that it echoes', async () => {
  const secrets = [API_KEY, 'header-secret', 'url-password'];
  const message = `Region closed to ${API_KEY} (header-secret) at https://me:url-password@host/v1?key=url-password`;
  const mock = await mockOf('anthropic', { error: { status: 403, message } });
  const settings = { ...mock.settings, headers: { 'x-proxy': 'Token header-secret' } };
  const { code, stdout, stderr, probe, named } = await reportOf([CLAUDE], setUp([{ settings }]));
  expect(probe(CLAUDE, 'text')).toMatchObject({ status: 'failed', detail: expect.stringContaining('Region closed') });
  expect(named(CLAUDE, 'skipped')).toContain('pdf');
  for (const secret of secrets) expect(stdout + stderr).not.toContain(secret);
  expect(mock.requests).toHaveLength(1);
  expect(code).toBe(1);
});

test('every kind of credential is hidden', () => {
  const providers = {
    openai: { baseUrl: 'https://someone:p%40ssword@proxy.example/v1', apiKey: 'sk/one' },
    bedrock: { accessKeyId: 'AKIAONE', secretAccessKey: 'aws-secret' },
  };
  const env = { HTTPS_PROXY: 'http://a:proxy-secret@proxy.example', AWS_SESSION_TOKEN: 'aws-session' };
  const redact = createRedactor(readConfigText(JSON.stringify({ providers }), {}), env);
  const secrets = ['p@ssword', 'p%40ssword', btoa('someone:p@ssword'), 'sk%2Fone', 'AKIAONE', 'aws-secret'];
  for (const secret of [...secrets, 'proxy-secret', 'aws-session'])
    expect(redact(`No: ${secret}`)).toBe('No: [hidden]');
});

test('with no terminal and no --yes it shows the models that it would try, and calls nobody', async () => {
  const mocks = [await mockOf('anthropic'), await mockOf('openai-compatible'), await mockOf('azure')];
  const models = { smart: { targets: ['anthropic/claude-opus-5-5', LOCAL] } };
  const { code, stdout, stderr } = await verify([], setUp(mocks, { ...NO_FFMPEG, models }));
  for (const model of ['anthropic/claude-opus-5-5', LOCAL, CLAUDE]) expect(stderr).toContain(`\n${model} `);
  expect(stderr).toMatch(/No model of azure.*Estimated cost.*not counting 1.*No provider was called.*--yes/s);
  expect(mocks.map((mock) => mock.requests.length + mock.uploads)).toEqual([0, 0, 0]);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
});

test.each([
  [[], 'no model to verify'],
  [[CLAUDE], 'not configured'],
  [['claude-sonnet-5-5'], 'not configured'],
  [['nonsense'], 'not known'],
])('verify %j with no provider says why not', async (args, why) => {
  expect(await verify([...args, '--yes'], setUp([]))).toMatchObject({ code: 1, stderr: expect.stringContaining(why) });
});

test('a file that the provider will not delete is named', async () => {
  const read = readingModel();
  const mock = await mockOf('anthropic', (request) => {
    if (mock.uploads > 0) mock.fileFaults = { status: 500 };
    return read(request);
  });
  const { report, stderr } = await reportOf([CLAUDE], setUp([mock]));
  const [id] = mock.files.keys();
  expect(report.left_at_providers).toEqual([{ provider: 'anthropic', id }]);
  expect(stderr).toContain(id);
});

describe('Ctrl-C', () => {
  test('while a model is answering deletes its copy', async () => {
    const read = readingModel();
    const mock = await mockOf('anthropic', (request) => (mock.uploads > 0 ? { fault: 'stall' } : read(request)));
    const place = setUp([mock]);
    const { child, exited } = spawnCli(['verify', CLAUDE, '--yes'], place);
    await vi.waitFor(() => expect(mock.last.seen.media[0]?.fileId).toBeDefined(), PATIENCE);
    child.kill('SIGINT');
    expect(await exited).toMatchObject({ code: 130, stdout: expect.stringContaining('upload skipped: interrupted') });
    expect([mock.files.size, place.leftOnDisk()]).toEqual([0, []]);
  });

  test('during an upload waits for the copy, and deletes it', async () => {
    const mock = await mockOf('anthropic');
    const place = setUp([mock]);
    const { child, exited } = spawnCli(['verify', CLAUDE, '--yes'], place);
    mock.fileFaults = {
      get uploadDelayMs() {
        if (!child.killed) child.kill('SIGINT');
        return 1000;
      },
    };
    expect((await exited).code).toBe(130);
    expect([mock.uploads, mock.files.size, place.leftOnDisk()]).toEqual([1, 0, []]);
  });
});

// util-linux's `script` gives the command a terminal.
test.skipIf(process.platform !== 'linux' || !existsSync('/usr/bin/script')).each([
  ['y\n', 0, true],
  ['\n', 1, false],
  ['\x03', 130, false],
])('on a terminal, the answer %j ends with %i', async (answer, code, calls) => {
  const mock = await mockOf('openai-compatible');
  const { cwd, env, leftOnDisk } = setUp([mock]);
  const child = spawn('/usr/bin/script', ['-qec', `exec "$NODE" "$MAIN" verify ${LOCAL}`, '/dev/null'], {
    cwd,
    env: { ...env, NODE: process.execPath, MAIN: resolve('dist/cli/main.js') },
  });
  const closed = once(child, 'close');
  let shown = '';
  child.stdout.on('data', (text) => {
    shown += text;
  });
  await vi.waitFor(() => expect(shown).toContain('[y/N]'), PATIENCE);
  expect(mock.requests).toEqual([]);
  child.stdin.write(answer);
  expect([(await closed)[0], mock.requests.length > 0, leftOnDisk()]).toEqual([code, calls, []]);
});
