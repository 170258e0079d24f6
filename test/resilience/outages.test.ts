import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import OpenAI, { toFile } from 'openai';
import { describe, expect, it, onTestFinished } from 'vitest';
import { MB } from '../../src/core/units.js';
import { runCli, scratchDirectory, serveCli } from '../support/cli.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { startS3 } from '../support/s3.js';

const PATIENT = { timeout: 20_000 };

function configured(config: object) {
  const path = join(scratchDirectory(), 'config.yaml');
  writeFileSync(path, JSON.stringify(config));
  return ['--config', path];
}

async function serve(dir: string) {
  const gateway = await serveCli(configured({ storage: { dir, sweepSeconds: 1 } }));
  onTestFinished(async () => void (await gateway.stop('SIGKILL')));
  const { files } = new OpenAI({ baseURL: `${gateway.url}/v1`, apiKey: 'unused', maxRetries: 0 });
  return {
    ...gateway,
    upload: async (bytes: Buffer) => files.create({ file: await toFile(bytes, 'a.bin'), purpose: 'user_data' }),
    holds: async (id: string, bytes: Buffer) =>
      bytes.equals(Buffer.from(await (await files.content(id)).arrayBuffer())),
    ids: async () => (await files.list()).data.map(({ id }) => id),
  };
}

/** Sends the first megabyte of an upload, and never the rest. */
function beginUpload(url: string) {
  const headers = { 'content-type': 'multipart/form-data; boundary=edge' };
  const upload = request(`${url}/v1/files`, { method: 'POST', headers }).on('error', () => undefined);
  upload.write('--edge\r\nContent-Disposition: form-data; name="purpose"\r\n\r\nuser_data\r\n');
  upload.write('--edge\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\n\r\n');
  upload.write(randomBytes(MB));
  return upload;
}

/** The files that hold anything, apart from the format marker. */
const filesIn = (dir: string) =>
  readdirSync(dir, { recursive: true, encoding: 'utf8' })
    .filter((name) => {
      const facts = statSync(join(dir, name), { throwIfNoEntry: false });
      return name !== 'format.json' && facts?.isFile() && facts.size > 0;
    })
    .sort();

describe('on disk', () => {
  it('keeps an acknowledged upload through kill -9, and sweeps one that was cut', async () => {
    const dir = scratchDirectory();
    const first = await serve(dir);
    beginUpload(first.url);
    await expect.poll(() => filesIn(dir), PATIENT).toHaveLength(1);
    const [cut] = filesIn(dir);
    const bytes = randomBytes(MB);
    const { id } = await first.upload(bytes);
    await first.stop('SIGKILL');
    const kept = filesIn(dir).filter((name) => name !== cut);

    // The sweeper spares what is recent, since another process may be writing it.
    const lastWeek = new Date(Date.now() - 7 * 86_400_000);
    for (const name of filesIn(dir)) utimesSync(join(dir, name), lastWeek, lastWeek);
    const second = await serve(dir);
    await expect.poll(() => filesIn(dir), PATIENT).toEqual(kept);
    expect(await second.ids()).toEqual([id]);
    expect(await second.holds(id, bytes)).toBe(true);
  });

  it('keeps nothing of an upload whose client has left', async () => {
    const dir = scratchDirectory();
    const gateway = await serve(dir);
    const upload = beginUpload(gateway.url);
    await expect.poll(() => filesIn(dir), PATIENT).toHaveLength(1);
    upload.destroy();
    await expect.poll(() => filesIn(dir), PATIENT).toEqual([]);
    expect(await gateway.ids()).toEqual([]);
  });

  it('says that the disk is full, keeps nothing of the upload, and takes the next', async ({ skip }) => {
    const dir = scratchDirectory();
    const mount = ['mount', '-t', 'tmpfs', '-o', 'size=2m', 'tmpfs', dir];
    const asRoot = (words: string[]) => {
      const [program = '', ...args] = process.env.CI && process.getuid?.() !== 0 ? ['sudo', '-n', ...words] : words;
      return spawnSync(program, args).status === 0;
    };
    if (!asRoot(mount)) {
      if (process.env.CI) throw new Error('A small tmpfs cannot be mounted, and CI is set.');
      skip('A full disk needs permission to mount a small tmpfs.');
    }
    onTestFinished(() => void asRoot(['umount', '--lazy', dir]));
    const gateway = await serve(dir);
    await expect(gateway.upload(randomBytes(8 * MB))).rejects.toMatchObject({
      status: 503,
      message: expect.stringContaining('storage is full'),
    });
    expect(filesIn(dir)).toEqual([]);
    const bytes = randomBytes(MB);
    const { id } = await gateway.upload(bytes);
    expect(await gateway.ids()).toEqual([id]);
    expect(await gateway.holds(id, bytes)).toBe(true);
  });

  it('refuses to start on a newer format', async () => {
    const dir = scratchDirectory();
    writeFileSync(join(dir, 'format.json'), '{"version":99}');
    const { code, stderr } = await runCli(['serve', '--port', '0', ...configured({ storage: { dir } })]);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(/format version 99.*Upgrade/) });
    expect(readdirSync(dir)).toEqual(['format.json']);
  });
});

describe('modalgate check', () => {
  const check = (config: object) => runCli(['check', ...configured(config)]);
  const says = (code: number, pattern: RegExp) => ({ code, stdout: expect.stringMatching(pattern) });

  it('creates no directory', async () => {
    const dir = join(scratchDirectory(), 'new');
    expect(await check({ storage: { dir } })).toMatchObject(says(0, /storage +usable.*not used yet/));
    expect(existsSync(dir)).toBe(false);
  });

  it.each([
    [1, 0, /storage +usable.*format version 1/],
    [99, 1, /storage +not usable.*format version 99/],
  ])('given format %i, exits with %i', async (version, code, pattern) => {
    const dir = scratchDirectory();
    writeFileSync(join(dir, 'format.json'), JSON.stringify({ version }));
    expect(await check({ storage: { dir } })).toMatchObject(says(code, pattern));
  });

  it.skipIf(!hasRedis)('tries S3 and Redis, and shows no password', async () => {
    const [s3, redis] = await Promise.all([startS3(), startRedis({ password: 'top-secret' })]);
    onTestFinished(async () => void (await Promise.all([s3.close(), redis.close()])));
    const config = { storage: { s3: s3.settings }, redis: { url: redis.url } };
    expect(await check(config)).toMatchObject(says(0, /storage +usable: bucket.*\nredis +usable/));
    expect((await s3.client.listObjectsV2({ Bucket: s3.settings.bucket })).KeyCount).toBe(0);
    const noBucket = { ...config, storage: { s3: { ...s3.settings, bucket: 'missing' } } };
    expect(await check(noBucket)).toMatchObject(says(1, /storage +not usable.*NoSuchBucket/));
    await redis.kill();
    const down = await check(config);
    expect(down).toMatchObject(says(1, /redis +not usable.*ECONNREFUSED/));
    expect(down.stdout + down.stderr).not.toContain('top-secret');
  });
});
