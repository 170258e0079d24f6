import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BytesPayload } from '../../src/core/payload.js';
import { base64Of, dataUrlOf, type JsonBody, Splice, writeJson } from '../../src/core/spliced-json.js';
import { JsonReader } from '../../src/http/body/json-reader.js';
import { noiseBytes } from '../support/fixtures.js';

const RUNS = { seed: 20261220, numRuns: 500 };
const noise = noiseBytes(9000);

const bytes = fc
  .tuple(fc.nat(100), fc.integer({ min: 3060, max: 8000 }))
  .map(([at, size]) => noise.subarray(at, at + size));
const base64 = bytes.map((content) => content.toString('base64'));
const spoiled = fc
  .tuple(base64, fc.nat(9000), fc.constantFrom('-', '_', '=', ' ', '\n', '"', '\\', 'é', '😀', '!', ''))
  .map(([text, at, stray]) => text.slice(0, at % text.length) + stray + text.slice((at % text.length) + 1));
const mediaLike = fc
  .tuple(
    fc.constantFrom('', 'data:image/png;base64,', 'data:a/b;x="y";base64,', 'see data:;base64,'),
    fc.oneof(base64, spoiled),
  )
  .map(([prefix, text]) => prefix + text);
const text = fc.oneof(fc.string({ unit: 'binary' }), mediaLike, fc.constant('é"\\😀{['.repeat(900)));
const key = fc.oneof({ weight: 4, arbitrary: fc.constantFrom('url', 'data', 'url', 'text', '__proto__', '1') }, text);

/** JSON as text, so that it can have duplicate keys, odd spacing and optional escapes. */
const { value: jsonText } = fc.letrec<{ value: string }>((tie) => {
  const literal = (source: fc.Arbitrary<string>) =>
    fc
      .tuple(source, fc.nat(5))
      .map(([s, style]) => (style ? JSON.stringify(s) : JSON.stringify(s).replaceAll('/', '\\/')));
  const field = fc
    .tuple(literal(key), fc.constantFrom(':', ' : ', ':\r\n\t'), tie('value'))
    .map((pieces) => pieces.join(''));
  return {
    value: fc.oneof(
      { maxDepth: 3 },
      literal(text),
      { weight: 2, arbitrary: literal(mediaLike) },
      fc.constantFrom('1', '-2.5e3', 'null', 'true'),
      fc.array(tie('value'), { maxLength: 3 }).map((items) => `[${items}]`),
      { weight: 4, arbitrary: fc.array(field, { maxLength: 4 }).map((fields) => `{${fields}}`) },
    ),
  };
});
const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 7 }), fc.integer({ min: 100, max: 9000 })), {
  minLength: 1,
});

function read(body: Buffer, sizes: number[]) {
  const reader = new JsonReader();
  for (let at = 0, turn = 0; at < body.length; turn++) {
    const size = sizes[turn % sizes.length] as number;
    reader.push(body.subarray(at, at + size));
    at += size;
  }
  return reader.finish();
}

async function sent(body: JsonBody) {
  const chunks = [];
  for await (const chunk of body.chunks()) chunks.push(chunk);
  const whole = Buffer.concat(chunks);
  expect(whole.length).toBe(body.byteLength);
  return whole.toString();
}

test('reading and then writing any JSON gives what JSON.parse and JSON.stringify give', async () => {
  let spliced = 0;
  await fc.assert(
    fc.asyncProperty(jsonText, chunkSizes, async (json, sizes) => {
      const body = Buffer.from(json);
      const value = await read(body, sizes);
      const expected = JSON.stringify(JSON.parse(body.toString()));
      const written = writeJson(value);
      if (!written.text) spliced++;
      expect(await sent(written)).toBe(expected);
      expect(JSON.stringify(value)).toBe(expected);
    }),
    RUNS,
  );
  expect(spliced).toBeGreaterThan(10);
});

test('a damaged body is refused exactly when JSON.parse refuses it', async () => {
  const damage = fc.constantFrom('"', '\\', '\n', '\0', '}', ',', '');
  await fc.assert(
    fc.asyncProperty(jsonText, fc.nat(), damage, chunkSizes, async (json, position, stray, sizes) => {
      const at = position % json.length;
      const body = Buffer.from(json.slice(0, at) + stray + json.slice(at + 1));
      const outcome = (parse: () => unknown) => (async () => JSON.stringify(await parse()))().catch(() => 'refused');
      expect(await outcome(() => read(body, sizes))).toBe(await outcome(() => JSON.parse(body.toString())));
    }),
    RUNS,
  );
});

test('lifted base64 reads, decodes and hashes as its bytes do, however it was cut', async () => {
  await fc.assert(
    fc.asyncProperty(bytes, chunkSizes, fc.nat(8100), fc.nat(8100), async (content, sizes, offset, length) => {
      const body = Buffer.from(JSON.stringify({ url: `data:image/png;base64,${content.toString('base64')}` }));
      const { url } = (await read(body, sizes)) as { url: Splice };
      expect(url.prefix).toBe('data:image/png;base64,');
      expect((await url.payload.bytes()).equals(content)).toBe(true);
      expect((await url.payload.read(offset, length)).equals(content.subarray(offset, offset + length))).toBe(true);
      expect(await url.payload.sha256()).toBe(createHash('sha256').update(content).digest('hex'));
    }),
    { ...RUNS, numRuns: 100 },
  );
});

test('base64 goes out in the memory that it came in, and text that looks like it stays text', async () => {
  const media = noise.toString('base64');
  const body = Buffer.from(JSON.stringify({ text: media, data: media }));
  const value = (await read(body, [5000])) as { text: unknown; data: Splice };
  expect(value.text).toBe(media);
  expect(value.data).toBeInstanceOf(Splice);

  let shared = 0;
  for await (const chunk of writeJson({ x: base64Of(value.data.payload) }).chunks()) {
    if (chunk.buffer === body.buffer) shared += chunk.length;
  }
  expect(shared).toBe(media.length);
});

test('bytes of any length are written as base64', async () => {
  for (const size of [1, 2, 3, 49_151, 49_152, 100_000]) {
    const content = noiseBytes(size);
    const written = await sent(writeJson({ é: dataUrlOf('image/png', new BytesPayload(content)) }));
    expect(written).toBe(`{"é":"data:image/png;base64,${content.toString('base64')}"}`);
  }
});
