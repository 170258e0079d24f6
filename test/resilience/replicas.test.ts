import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import OpenAI, { toFile } from 'openai';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { type Mock, startMock } from '../mocks/index.js';
import { scratchDirectory, serveCli } from '../support/cli.js';
import { dataUrl, pdf } from '../support/fixtures.js';
import { hasRedis, startRedis, type TestRedis } from '../support/redis.js';
import { type Relay, startRelay } from '../support/relay.js';
import { startS3 } from '../support/s3.js';

const PATIENT = { timeout: 20_000 };
const MODEL = 'anthropic/claude-haiku-4-5';

async function startReplica(configPath: string) {
  const gateway = await serveCli(['--config', configPath]);
  const openai = new OpenAI({ baseURL: `${gateway.url}/v1`, apiKey: 'unused', maxRetries: 0, timeout: 30_000 });
  const chat = (content: OpenAI.ChatCompletionUserMessageParam['content'], signal?: AbortSignal) =>
    openai.chat.completions.create({ model: MODEL, messages: [{ role: 'user', content }] }, { signal });
  return {
    ...gateway,
    openai,
    chat,
    ask: (id: string, signal?: AbortSignal) => chat([{ type: 'file', file: { file_id: id } }], signal),
    upload: async (bytes: Buffer) =>
      (await openai.files.create({ file: await toFile(bytes, 'a.pdf'), purpose: 'user_data' })).id,
    read: async (id: string) => Buffer.from(await (await openai.files.content(id)).arrayBuffer()),
    ids: async () => (await openai.files.list()).data.map(({ id }) => id),
  };
}

type Replica = Awaited<ReturnType<typeof startReplica>>;

describe.skipIf(!hasRedis)('two replicas on S3 and Redis', () => {
  let s3: Awaited<ReturnType<typeof startS3>>;
  let redis: TestRedis;
  let mock: Mock;
  let toS3: Relay;
  let toProvider: Relay;
  let one: Replica;
  let two: Replica;

  const newPdf = () => pdf({ text: randomBytes(8).toString('hex') });
  const either = (n: number) => (n % 2 ? two : one);
  const copiesUsed = () => mock.requests.map(({ seen }) => seen.media[0]?.fileId);
  const storedKeys = async () => {
    const { Contents = [] } = await s3.client.listObjectsV2({ Bucket: s3.settings.bucket });
    return Contents.map(({ Key }) => String(Key));
  };

  /** A replica logs when it loses Redis, and when it has it back. */
  async function bothUseRedis() {
    const lastNews = ({ output }: Replica) => output.stdout.match(/"msg":"[^"]*Redis[^"]*"/g)?.at(-1) ?? 'back';
    await expect.poll(() => [one, two].every((replica) => /back/.test(lastNews(replica))), PATIENT).toBe(true);
  }

  beforeAll(async () => {
    [s3, redis, mock] = await Promise.all([startS3(), startRedis(), startMock('anthropic')]);
    [toS3, toProvider] = await Promise.all([startRelay(s3.settings.endpoint), startRelay(mock.url)]);
    const path = join(scratchDirectory(), 'config.yaml');
    const config = {
      providers: { anthropic: { ...mock.settings, baseUrl: mock.settings.baseUrl.replace(mock.url, toProvider.url) } },
      storage: { s3: { ...s3.settings, endpoint: toS3.url }, sweepSeconds: 3600 },
      redis: { url: redis.url },
      media: { uploadThresholdBytes: 100 },
    };
    writeFileSync(path, JSON.stringify(config));
    [one, two] = await Promise.all([startReplica(path), startReplica(path)]);
  });
  beforeEach(async () => {
    toS3.restore();
    toProvider.restore();
    await bothUseRedis();
    for (const id of await one.ids()) await one.openai.files.delete(id);
    mock.reset();
  });
  afterAll(async () => {
    await Promise.all([one, two].map((replica) => replica?.stop('SIGKILL')));
    await Promise.all([toS3, toProvider, s3, redis, mock].map((server) => server?.close()));
  });

  it("serves on one what was uploaded to the other, and deletes it and the provider's copy for both", async () => {
    const bytes = await newPdf();
    const id = await one.upload(bytes);
    expect(await two.ids()).toEqual([id]);
    expect(await two.read(id)).toEqual(bytes);
    await two.ask(id);
    await one.ask(id);
    expect(mock.uploads).toBe(1);
    expect(mock.last.seen.media[0]?.bytes).toEqual(bytes);
    const [copy = ''] = copiesUsed();
    expect(copiesUsed()).toEqual([copy, copy]);
    expect(mock.files.has(copy)).toBe(true);

    await one.openai.files.delete(id);
    await expect(two.ask(id)).rejects.toMatchObject({ status: 404, code: 'file_not_found' });
    await expect.poll(() => mock.files.has(copy), PATIENT).toBe(false);
  });

  it('takes the parts of one upload on either', async () => {
    const parts = [randomBytes(1000), randomBytes(500)];
    const details = { filename: 'a.bin', mime_type: 'application/octet-stream', purpose: 'user_data' } as const;
    const { id } = await one.openai.uploads.create({ ...details, bytes: 1500 });
    const sent = await Promise.all(
      parts.map(async (part, n) => either(n).openai.uploads.parts.create(id, { data: await toFile(part) })),
    );
    const { file } = await two.openai.uploads.complete(id, { part_ids: sent.map((part) => part.id) });
    expect(await one.read(String(file?.id))).toEqual(Buffer.concat(parts));
  });

  it('uploads once for twenty requests, the first of which leaves', async () => {
    // A replica's first upload is slow, which would hide a race.
    for (const replica of [one, two]) await replica.ask(await replica.upload(await newPdf()));
    mock.reset();
    const id = await one.upload(await newPdf());
    const leaving = new AbortController();
    const left = () => one.output.stdout.match(/"status":499/g)?.length ?? 0;
    toProvider.hold(/^POST \/v1\/files/);
    const first = one.ask(id, leaving.signal).catch((error) => error);
    await expect.poll(toProvider.waiting, PATIENT).toBe(1);
    const rest = Promise.all(Array.from({ length: 19 }, (_, n) => either(n).ask(id)));
    leaving.abort();
    expect(await first).toBeInstanceOf(OpenAI.APIUserAbortError);
    await expect.poll(left, PATIENT).toBe(1);
    // Once the other replica has answered later calls, its own have had the time to start an upload.
    for (let n = 0; n < 20; n++) await two.read(id);
    expect(toProvider.waiting()).toBe(1);
    toProvider.restore();
    await rest;
    expect(mock.uploads).toBe(1);
    expect(copiesUsed()).toEqual(Array(19).fill(expect.any(String)));
  });

  it('keeps each new id whole while its twin is deleted, and nothing after the last', async () => {
    const keysBefore = await storedKeys();
    const bytes = randomBytes(2000);
    let id = await one.upload(bytes);
    for (let round = 0; round < 10; round++) {
      [id] = await Promise.all([either(round + 1).upload(bytes), either(round).openai.files.delete(id)]);
      expect(await either(round).read(id)).toEqual(bytes);
    }
    expect(await two.ids()).toEqual([id]);
    await two.openai.files.delete(id);
    expect(await storedKeys()).toEqual(keysBefore);
  });

  it('does so with no lock, wherever one call overtakes the other', async () => {
    await redis.kill();
    onTestFinished(() => redis.restartEmpty());
    const pauses = [
      ['delete', /^DELETE \S+\/refs\//],
      ['delete', /^PUT \S+\/deleting\//],
      ['delete', /^DELETE \S+\/blobs\//],
      ['delete', /^DELETE \S+\/deleting\//],
      ['upload', /^PUT \S+\/refs\//],
      ['upload', /^PUT \S+\/files\//],
    ] as const;
    const keysBefore = await storedKeys();
    for (const [slow, step] of pauses) {
      const bytes = randomBytes(2000);
      const twin = await one.upload(bytes);
      const calls = { delete: () => one.openai.files.delete(twin), upload: () => two.upload(bytes) };
      toS3.hold(step);
      const overtaken = calls[slow]();
      await expect.poll(toS3.waiting, PATIENT).toBe(1);
      await calls[slow === 'delete' ? 'upload' : 'delete']();
      toS3.restore();
      await overtaken;
      const [survivor = ''] = await one.ids();
      expect(await one.read(survivor), String(step)).toEqual(bytes);
      await one.openai.files.delete(survivor);
      expect(await storedKeys(), String(step)).toEqual(keysBefore);
    }
  });

  it.each(['kill', 'pause'] as const)('goes on without Redis (%s), and loses nothing with its data', async (fail) => {
    const bytes = await newPdf();
    const before = await one.upload(bytes);
    await one.ask(before);
    await redis[fail]();
    const during = await two.upload(await newPdf());
    for (const replica of [one, two]) {
      await replica.chat('Hello');
      expect(await replica.read(before)).toEqual(bytes);
      for (const id of [before, during]) await replica.ask(id);
    }

    await redis.restartEmpty();
    await bothUseRedis();
    for (const replica of [one, two]) {
      expect(await replica.ids()).toEqual([during, before]);
      for (const id of [before, during]) await replica.ask(id);
    }
    expect(mock.uploads).toBe(2);
  });

  it('gives 503 where S3 is needed while it is down, and serves the rest', async () => {
    const bytes = await newPdf();
    const id = await one.upload(bytes);
    const { files, uploads, models } = two.openai;
    toS3.cut();
    const needS3 = [
      two.upload(randomBytes(8_000_000)),
      two.read(id),
      two.ids(),
      two.ask(id),
      files.retrieve(id),
      files.delete(id),
      uploads.create({ filename: 'a.pdf', mime_type: 'application/pdf', purpose: 'user_data', bytes: 1 }),
    ];
    const refusal = { status: 503, code: 'overloaded', message: expect.stringContaining('storage bucket') };
    await Promise.all(needS3.map((call) => expect(call).rejects.toMatchObject(refusal)));

    await models.list();
    await two.chat('Hello');
    await two.chat([{ type: 'file', file: { filename: 'a.pdf', file_data: dataUrl('application/pdf', bytes) } }]);
    expect(mock.last.seen.media[0]?.bytes).toEqual(bytes);

    toS3.restore();
    expect(await two.ids()).toEqual([id]);
    expect(await two.read(id)).toEqual(bytes);
  });
});
