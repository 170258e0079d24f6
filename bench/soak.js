// Runs mixed traffic through two replicas while Redis and one of them are killed. See CONTRIBUTING.md.
// Usage: npm run build && node bench/soak.js [--seconds 90]     (needs redis-server)
import { spawn } from 'node:child_process';
import { hash, randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { S3 } from '@aws-sdk/client-s3';
import { PDFDocument } from '@cantoo/pdf-lib';
import { buildApp } from 'fauxqs';
import OpenAI, { toFile } from 'openai';
import sharp from 'sharp';

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const TENANTS = ['red', 'green', 'blue', 'gold'];
const FILES_PER_TENANT = 25;
const MAX_GROWTH = 0.1;
const seconds = Number(parseArgs({ options: { seconds: { type: 'string', default: '90' } } }).values.seconds);
if (!(seconds >= 20)) throw new Error('--seconds must be 20 or more.');

const sha256 = (bytes) => hash('sha256', bytes);
const pick = (items) => items[randomInt(items.length)];
const newMark = () => `mark${randomBytes(8).toString('hex')}`;
const noise = () => sharp(randomBytes(160 * 120 * 3), { raw: { width: 160, height: 120, channels: 3 } });

/** Each file is unique. `proof` is what the model must echo; a converted image's is learnt from its first reply. */
const MAKERS = {
  async png() {
    const bytes = await noise().png().toBuffer();
    return { bytes, proof: sha256(bytes) };
  },
  tiff: async () => ({ bytes: await noise().tiff().toBuffer() }),
  csv: (proof) => ({ bytes: Buffer.from(`name,score\n${proof},9\n`), proof }),
  async pdf(proof) {
    const document = await PDFDocument.create();
    document.addPage([300, 100]).drawText(proof, { x: 10, y: 50, size: 14 });
    return { bytes: Buffer.from(await document.save()), proof };
  },
  wav() {
    // The header of one second of 16 kHz mono.
    const header = '52494646247d000057415645666d74201000000001000100803e0000007d00000200100064617461007d0000';
    const bytes = Buffer.concat([Buffer.from(header, 'hex'), randomBytes(32_000)]);
    return { bytes, proof: sha256(bytes) };
  },
};

/** A model that answers with the marks in the text it was sent and the hash of each file. */
async function echo(request, response) {
  const { messages, stream } = await json(request);
  const words = messages
    .flatMap(({ content }) => (typeof content === 'string' ? { text: content } : content))
    .flatMap(({ text, image_url: image, input_audio: audio }) => {
      if (text !== undefined) return text.match(/mark[0-9a-f]{16}/g) ?? [];
      return sha256(Buffer.from(audio?.data ?? image.url.split(',')[1], 'base64'));
    });
  const usage = { prompt_tokens: 10, completion_tokens: words.length };
  const reply = (choice) => JSON.stringify({ id: 'echo', choices: [{ index: 0, ...choice }], usage });
  response.setHeader('content-type', stream ? 'text/event-stream' : 'application/json');
  if (!stream) return response.end(reply({ message: { content: words.join(' ') }, finish_reason: 'stop' }));
  for (const word of words) {
    response.write(`data: ${reply({ delta: { content: `${word} ` } })}\n\n`);
    await sleep(2);
  }
  response.end(`data: ${reply({ delta: {}, finish_reason: 'stop' })}\n\ndata: [DONE]\n\n`);
}

const dir = mkdtempSync(join(tmpdir(), 'modalgate-soak-'));
const children = [];

/** Resolves when the process prints `ready`. */
function launch(command, args, stream, ready) {
  const stdio = ['ignore', ...['stdout', 'stderr'].map((name) => (name === stream ? 'pipe' : 'ignore'))];
  const child = spawn(command, args, {
    cwd: dir,
    stdio,
    env: { PATH: process.env.PATH, AWS_EC2_METADATA_DISABLED: 'true' },
  });
  children.push(child);
  return new Promise((resolve, reject) => {
    let output = '';
    child[stream].on('data', (text) => {
      output += text;
      const match = ready.exec(output);
      if (match) resolve({ child, url: match[1] });
    });
    child.once('error', reject).once('exit', () => reject(new Error(`${command} did not start: ${output}`)));
  });
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** Returns the means to start Redis and a replica, again and again. */
async function prepare() {
  const modelPort = await listen(
    createServer((request, response) => echo(request, response).catch(() => response.destroy())),
  );
  const endpoint = await buildApp({ logger: false }).listen({ host: '127.0.0.1', port: 0 });
  const place = { endpoint, region: 'us-east-1', forcePathStyle: true };
  const credentials = { accessKeyId: 'soak', secretAccessKey: 'soak' };
  await new S3({ ...place, credentials: { ...credentials } }).createBucket({ Bucket: 'soak' });
  const spare = createServer();
  const redisPort = await listen(spare);
  await once(spare.close(), 'close');
  const config = {
    providers: { mock: { type: 'openai-compatible', baseUrl: `http://127.0.0.1:${modelPort}/v1` } },
    catalog: { 'mock/echo': { input: ['text', 'image', 'audio'] } },
    keys: TENANTS.map((name) => ({ name, key: `key-of-the-tenant-${name}`, rpm: 1e6 })),
    storage: { s3: { bucket: 'soak', ...place, ...credentials } },
    redis: { url: `redis://127.0.0.1:${redisPort}` },
    // A small cache fills early, so that later growth is a leak.
    media: { stripMetadata: false, cache: { memoryBytes: 4e6 } },
  };
  writeFileSync(join(dir, 'config.yaml'), JSON.stringify(config));
  return {
    startRedis: () =>
      launch(
        'redis-server',
        ['--bind', '127.0.0.1', '--port', `${redisPort}`, '--save', ''],
        'stdout',
        /Ready to accept/,
      ),
    startReplica: () =>
      launch(
        process.execPath,
        [MAIN, 'serve', '--port', '0', '--config', 'config.yaml'],
        'stderr',
        /listening on (\S+)\n/,
      ),
  };
}

const replicas = [];
const held = new Map(TENANTS.map((tenant) => [tenant, []]));
/** The tenant that each mark and hash belongs to. */
const owners = new Map();
const done = {};
const faults = { lost: [], crossed: [], failed: [] };
let cut = 0;

const clientOf = ({ url }, tenant) =>
  new OpenAI({ baseURL: `${url}/v1`, apiKey: `key-of-the-tenant-${tenant}`, maxRetries: 0, timeout: 30_000 });

async function newFile(tenant) {
  const kind = pick(Object.keys(MAKERS));
  const file = { name: `file.${kind}`, ...(await MAKERS[kind](newMark())) };
  if (file.proof) owners.set(file.proof, tenant);
  return file;
}

async function ask(client, tenant, file, stream) {
  const mark = newMark();
  owners.set(mark, tenant);
  const source = file.id ? { file_id: file.id } : { filename: file.name, file_data: file.bytes.toString('base64') };
  const content = [
    { type: 'text', text: mark },
    { type: 'file', file: source },
  ];
  const reply = await client.chat.completions.create({
    model: 'mock/echo',
    messages: [{ role: 'user', content }],
    stream,
  });
  let text = stream ? '' : reply.choices[0].message.content;
  if (stream) for await (const chunk of reply) text += chunk.choices[0]?.delta.content ?? '';
  const words = text.trim().split(' ');
  file.proof ??= words.find((word) => !word.startsWith('mark'));
  for (const word of words) {
    if (!owners.has(word)) owners.set(word, tenant);
    if (owners.get(word) !== tenant) faults.crossed.push(`${tenant} was sent ${word} of ${owners.get(word)}`);
  }
  if (!words.includes(mark) || !words.includes(file.proof)) faults.failed.push(`a wrong reply about ${file.name}`);
}

async function verify(client, file) {
  const bytes = await (await client.files.content(file.id)).arrayBuffer();
  if (!file.bytes.equals(Buffer.from(bytes))) faults.lost.push(`${file.id} came back changed`);
}

const ACTIONS = {
  async upload(client, tenant, files) {
    const file = await newFile(tenant);
    const { id } = await client.files.create({ file: await toFile(file.bytes, file.name), purpose: 'user_data' });
    files.push({ ...file, id });
  },
  inline: async (client, tenant) => ask(client, tenant, await newFile(tenant), false),
  chat: (client, tenant, files) => ask(client, tenant, pick(files), false),
  stream: (client, tenant, files) => ask(client, tenant, pick(files), true),
  /** Asks for a file of its own with another tenant's key. */
  async foreign(_client, tenant, files, replica) {
    const other = pick(TENANTS.filter((name) => name !== tenant));
    const [client, file] = [clientOf(replica, other), pick(files)];
    try {
      await (randomInt(2) ? client.files.content(file.id) : ask(client, other, file, false));
      faults.crossed.push(`${other} could use ${file.id} of ${tenant}`);
    } catch (error) {
      if (error.code !== 'file_not_found') throw error;
    }
  },
  async delete(client, _tenant, files) {
    await verify(client, files[0]);
    await client.files.delete(files.shift().id);
  },
};

async function attempt(name, replica, work) {
  try {
    await work();
    done[name] = (done[name] ?? 0) + 1;
  } catch (error) {
    if (error.code === 'file_not_found') faults.lost.push(error.message);
    else if (replica.child.killed && !error.status) cut++;
    else faults.failed.push(`${name}: ${error.message}`);
  }
}

async function work(tenant, until) {
  const files = held.get(tenant);
  while (performance.now() < until) {
    const usual = pick(['upload', 'inline', 'chat', 'stream', 'foreign']);
    const name = files.length === 0 ? 'upload' : files.length > FILES_PER_TENANT ? 'delete' : usual;
    const replica = pick(replicas.filter(({ child }) => !child.killed));
    await attempt(name, replica, () => ACTIONS[name](clientOf(replica, tenant), tenant, files, replica));
  }
}

async function residentMb({ url }) {
  const metrics = await (await fetch(`${url}/metrics`)).text();
  return Number(/^process_resident_memory_bytes (\d+)/m.exec(metrics)[1]) / 2 ** 20;
}

/** The faults come in the first half. Returns each replica's memory in the second. */
async function disturb({ startRedis, startReplica }, redis, began) {
  const at = (share) => sleep(Math.max(0, began + share * seconds * 1000 - performance.now()));
  await at(0.08);
  redis.child.kill('SIGKILL');
  await at(0.16);
  await startRedis();
  await at(0.22);
  replicas[1].child.kill('SIGKILL');
  await at(0.25);
  replicas[1] = await startReplica();
  const samples = [];
  for (let n = 0; n < 40; n++) {
    await at(0.6 + n / 100);
    samples.push(await Promise.all(replicas.map(residentMb)));
  }
  return replicas.map((_, index) => samples.map((sample) => sample[index]));
}

function report(memory) {
  const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
  const levels = memory.map((samples) => [median(samples.slice(0, 20)), median(samples.slice(20))]);
  const checks = [
    [faults.lost.length === 0 && done.verify > 0, `no acknowledged file was lost (${faults.lost.length} lost)`],
    [faults.crossed.length === 0 && done.foreign > 0, `no reply crossed tenants (${faults.crossed.length} crossed)`],
    [faults.failed.length === 0, `no request failed (${faults.failed.length} failed), but ${cut} cut by the kill`],
    ...levels.map(([before, after], index) => [
      after <= before * (1 + MAX_GROWTH),
      `replica ${index + 1}'s memory levelled off (${before.toFixed(0)} MB, then ${after.toFixed(0)} MB)`,
    ]),
  ];
  console.log(`${seconds} s; Node ${process.version}, ${availableParallelism()} cores; done:`, done);
  for (const [isMet, claim] of checks) console.log(`${isMet ? 'pass' : 'FAIL'}  ${claim}`);
  for (const fault of [...new Set(Object.values(faults).flat())].slice(0, 10)) console.log(`      ${fault}`);
  return checks.every(([isMet]) => isMet);
}

process.once('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(dir, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

const starters = await prepare();
const redis = await starters.startRedis();
replicas.push(await starters.startReplica(), await starters.startReplica());
const began = performance.now();
const workers = TENANTS.map((tenant) => work(tenant, began + seconds * 1000));
const [memory] = await Promise.all([disturb(starters, redis, began), ...workers]);
for (const replica of replicas) {
  for (const [tenant, files] of held) {
    for (const file of files) await attempt('verify', replica, () => verify(clientOf(replica, tenant), file));
  }
}
process.exit(report(memory) ? 0 : 1);
