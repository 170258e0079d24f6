import { readdirSync } from 'node:fs';
import { toFile } from 'openai';
import { describe, expect, test } from 'vitest';
import { writeArchive } from '../../src/media/formats/office/convert/archive.js';
import { scratchDirectory } from '../support/cli.js';
import { dataUrl, pdf, picture, png, wav } from '../support/fixtures.js';
import { ONE_PER_PROVIDER, startProviders } from '../support/providers.js';
import { CLAUDE, useReading } from '../support/reading.js';

const dir = scratchDirectory();
const { read, providers } = useReading({ storage: { dir } });
const zip = (files: Record<string, Buffer | string>) =>
  writeArchive(new Map(Object.entries(files).map(([path, content]) => [path, Buffer.from(content)])));
const numbered = async (count: number, extension: string, make: (n: number) => Promise<Buffer>) =>
  Object.fromEntries(
    await Promise.all(Array.from({ length: count }, async (_, n) => [`${n}.${extension}`, await make(n)])),
  );
const asking = (model: string, file: object) => ({
  model,
  messages: [{ role: 'user', content: [{ type: 'file', file }] }],
});

describe("a container's members", () => {
  test.each(ONE_PER_PROVIDER)('reach %s, with two PDFs of one name', async (model) => {
    const bytes = zip({
      'a/report.pdf': await pdf({ text: 'Alpha' }),
      'b/report.pdf': await pdf({ text: 'Beta' }),
      'scan.tiff': await picture().tiff().toBuffer(),
    });
    const { text, media, images } = await read(bytes, { model, filename: 'files.zip' });
    expect(text.match(/(?<=<file name="files.zip\/)[^"]+/g)).toEqual(['a/report.pdf', 'b/report.pdf', 'scan.tiff']);
    expect(images).toHaveLength(1);
    expect(media.length === 3 || /Alpha.*Beta/s.test(text)).toBe(true);
  });

  test("past the model's counts become text and sheets, and then are named", async () => {
    const reports = await read(zip(await numbered(6, 'pdf', (n) => pdf({ text: `Report${n}` }))), {
      model: 'bedrock/us.anthropic.claude-sonnet-5-5',
    });
    expect([reports.media.length, reports.text]).toEqual([5, expect.stringContaining('Report5')]);
    const photos = await read(zip(await numbered(130, 'png', (n) => png({ width: 40 + n }))), {
      model: 'mistral/mistral-medium-latest',
    });
    expect(photos.images).toHaveLength(8);
    expect([photos.reasons('combine').length, photos.reasons('omit').length]).toEqual([112, 17]);
    expect(photos.text).toContain('[The file "113.png" could not be included here');
  });

  test('that the model cannot take are named, and the rest arrive', async () => {
    const { text, report } = await read(zip({ 'call.wav': wav(), 'notes.txt': 'Notes.' }), { model: CLAUDE });
    expect(text).toMatch(/"call.wav" could not be included.*Notes\./s);
    expect(report.members?.map(({ path, delivery }) => [path, delivery])).toEqual([
      ['call.wav', 'placeholder'],
      ['notes.txt', 'text'],
    ]);
  });

  test('stay in their tool result, before its cache mark', async () => {
    const source = {
      type: 'base64',
      media_type: 'application/zip',
      data: zip({ 'a.png': await png(), 'b.txt': 'Beta' }).toString('base64'),
    };
    const content = [{ type: 'document', source, cache_control: { type: 'ephemeral' } }];
    const messages = [
      { role: 'user', content: 'Fetch it.' },
      { role: 'assistant', content: [{ type: 'tool_use', id: 'toolu_1', name: 'fetch', input: {} }] },
      { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'toolu_1', content }] },
    ];
    const tools = [{ name: 'fetch', input_schema: { type: 'object' } }];
    expect(
      (await providers.gateway.post('/v1/messages', { model: CLAUDE, max_tokens: 10, tools, messages })).status,
    ).toBe(200);
    expect(providers.mockOf(CLAUDE).last.seen).toMatchObject({
      media: [{ kind: 'image', inToolResult: true }],
      toolResults: [{ text: expect.stringContaining('Beta') }],
      cacheMarks: 1,
    });
  });

  test('give the same bytes on another gateway, and their names reach no log or header', async () => {
    const file_data = dataUrl(
      'application/zip',
      zip({ 'payroll.tiff': await picture().tiff().toBuffer(), 'payroll.bin': '\0\x01\x02' }),
    );
    const other = await startProviders();
    try {
      const response = await providers.gateway.post('/v1/chat/completions', asking(CLAUDE, { file_data }));
      await other.gateway.post('/v1/chat/completions', asking(CLAUDE, { file_data }));
      expect(other.mockOf(CLAUDE).last.raw).toEqual(providers.mockOf(CLAUDE).last.raw);
      await expect.poll(() => JSON.stringify(providers.gateway.logs)).toContain('unpack');
      expect(JSON.stringify([[...response.headers], providers.gateway.logs])).not.toContain('payroll');
    } finally {
      await other.close();
    }
  });

  test('leave nothing in storage once their container is deleted', async () => {
    const { files } = providers.gateway.openai;
    const bytes = zip({ 'inner.zip': zip({ 'scan.tiff': await picture({ width: 77 }).tiff().toBuffer() }) });
    const { id } = await files.create({ file: await toFile(bytes, 'files.zip'), purpose: 'user_data' });
    const explained = await providers.gateway.post('/v1/explain', asking(CLAUDE, { file_id: id }));
    const { sha256 } = (await explained.json()).parts[0].detected;
    const made = () =>
      readdirSync(dir, { recursive: true, withFileTypes: true }).filter(
        (entry) => entry.isFile() && new RegExp(`^${dir}/cache/.*${sha256}`).test(entry.parentPath),
      );
    await expect.poll(made).toHaveLength(3);
    await files.delete(id);
    await expect.poll(made).toEqual([]);
  });
});
