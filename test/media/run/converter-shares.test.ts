import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { converterSizes } from '../../../src/config/converter-settings.js';
import { FairQueue } from '../../../src/core/fair-queue.js';
import { MB } from '../../../src/core/units.js';
import { MediaPipeline } from '../../../src/media/pipeline.js';
import { asking, filePart } from '../../behaviour/media.js';
import { startMock } from '../../mocks/index.js';
import { convertersOf, eventually, scriptedFfmpeg } from '../../support/child-processes.js';
import { dataUrl, ffmpeg, pdf, picture } from '../../support/fixtures.js';
import { startGateway } from '../../support/gateway.js';
import { hasProgram } from '../../support/optional.js';

describe('the queue', () => {
  const { signal } = new AbortController();
  const settle = () => new Promise(setImmediate);

  /** Each job is named by its tenant's letter and a number. */
  function queueOf(limits: object, jobs: string) {
    const queue = new FairQueue({ concurrency: 1, maxQueued: 100, queueMs: 60_000, ...limits });
    const [started, refused, ends]: [string[], string[], (() => void)[]] = [[], [], []];
    const add = (job: string) =>
      queue.enter(job[0], signal).then(
        (end) => started.push(job) && ends.push(end),
        (error) => refused.push(`${job} ${error.reason}`),
      );
    jobs.split(' ').forEach(add);
    const drain = async (afterEachJob = () => {}) => {
      for (await settle(); ends.length > 0; await settle()) {
        ends.shift()?.();
        afterEachJob();
      }
      expect(queue.depth).toEqual({ running: 0, waiting: 0 });
      return started.join(' ');
    };
    return { queue, add, refused, drain };
  }

  test('a tenant that is alone takes every turn, and gives the next to a newcomer', async () => {
    const { queue, drain } = queueOf({ concurrency: 3 }, 'a1 a2 a3 a4 a5 b1');
    expect(queue.depth).toEqual({ running: 3, waiting: 3 });
    expect(await drain()).toBe('a1 a2 a3 b1 a4 a5');
  });

  test('tenants are served in rotation', async () => {
    expect(await queueOf({}, 'a1 a2 a3 b1 b2 c1').drain()).toBe('a1 b1 c1 a2 b2 a3');
  });

  test('a stream of newcomers does not starve the tenant that was there', async () => {
    const { add, drain } = queueOf({}, 'a1 a2 b1');
    const newcomers = ['c1', 'd1', 'e1'];
    expect(await drain(() => newcomers.splice(0, 1).forEach(add))).toBe('a1 b1 a2 c1 d1 e1');
  });

  test('when it is full, the tenant that filled it is refused', async () => {
    const { refused, drain } = queueOf({ maxQueued: 3 }, 'a1 a2 a3 a4 a5 b1');
    expect(await drain()).toBe('a1 b1 a2 a3');
    expect(refused.sort()).toEqual(['a4 converter_queue', 'a5 converter_queue']);
  });
});

test.each([
  [1, { concurrency: 1, inspectors: 1, memoryBytes: 384 * MB, totalMemoryBytes: 448 * MB }],
  [4, { concurrency: 4, inspectors: 2, memoryBytes: 1536 * MB }],
  [32, { concurrency: 16, inspectors: 2, memoryBytes: 3072 * MB }],
])('the defaults for %i GB and 16 cores', (gigabytes, sizes) => {
  expect(converterSizes({}, { memoryBytes: gigabytes * 1024 * MB, cores: 16 })).toMatchObject(sizes);
});

describe.skipIf(process.platform !== 'linux')('two tenants', () => {
  const running: { close(): Promise<unknown> }[] = [];
  afterEach(() => Promise.all(running.splice(0).map((each) => each.close())));

  async function start(converters: object) {
    const mock = await startMock('openai');
    const keys = ['a', 'b'].map((tenant) => ({ name: tenant, tenant, key: `key-of-tenant-${tenant}` }));
    const gateway = await startGateway({ keys, providers: { openai: mock.settings }, media: { converters } });
    running.push(gateway, mock);
    return async (tenant: string, files: Buffer[], model = 'openai/gpt-audio') => {
      const messages = asking(...files.map((file) => filePart(dataUrl('application/octet-stream', file))));
      const headers = { authorization: `Bearer key-of-tenant-${tenant}` };
      const response = await gateway.post('/v1/chat/completions', { model, messages }, headers);
      return { status: response.status, body: await response.text() };
    };
  }

  /** FLAC, which the model does not take. Each length is another file, and one run of ffmpeg. */
  function recording(seconds: number) {
    return ffmpeg('flac', ['-f', 'lavfi', '-i', `sine=d=${seconds}`]);
  }

  test.skipIf(!hasProgram('ffmpeg'))('a flood of recordings delays another tenant by one job', async () => {
    const opened = vi.spyOn(MediaPipeline.prototype, 'open');
    onTestFinished(() => opened.mockRestore());
    const waiting = () => opened.mock.contexts[0].queues().find(({ name }) => name === 'ffmpeg').waiting;
    const tool = scriptedFfmpeg();
    tool.hold();
    const send = await start({ concurrency: 1, ffmpeg: tool.path });
    const [own, ...others] = await Promise.all([0.1, 0.2, 0.3, 0.4, 0.5].map(recording));
    const flood = send('a', others);
    const first = await tool.started(1);
    await eventually(() => expect(waiting()).toBe(3));
    const single = send('b', [own]);
    await eventually(() => expect(waiting()).toBe(4));
    tool.permit(first);
    tool.permit(await tool.started(2));
    expect((await single).status).toBe(200);
    tool.permit('all');
    expect((await flood).status).toBe(200);
  });

  test.skipIf(!hasProgram('ffmpeg'))('waiting has a deadline', async () => {
    const tool = scriptedFfmpeg();
    tool.hold();
    const send = await start({ concurrency: 1, queueSeconds: 0.05, ffmpeg: tool.path });
    const file = await recording(0.1);
    const first = send('a', [file]);
    await tool.started(1);
    expect(await send('b', [file])).toEqual({ status: 503, body: expect.stringContaining('has waited 0.05 s') });
    tool.permit('all');
    expect((await first).status).toBe(200);
  });

  test.each([
    ['an inspector', (number: number) => pdf({ pages: number })],
    [
      'a converter',
      (number: number) =>
        picture({ width: 60 + number })
          .tiff()
          .toBuffer(),
    ],
  ])('never share %s, which is the first that the kernel kills', async (_, make) => {
    const send = await start({ concurrency: 1 });
    const ask = async (tenant: string, number: number) => {
      expect((await send(tenant, [await make(number)], 'openai/gpt-5.5')).status).toBe(200);
      return convertersOf(process.pid);
    };
    const [own] = await ask('a', 1);
    expect(await ask('a', 2)).toEqual([own]);
    expect(readFileSync(`/proc/${own}/oom_score_adj`, 'utf8')).toBe('1000\n');
    // It would never answer.
    process.kill(own, 'SIGSTOP');
    await ask('b', 3);
  });
});
