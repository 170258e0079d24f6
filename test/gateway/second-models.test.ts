import { readdirSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { scratchDirectory } from '../support/cli.js';
import { dataUrl, png } from '../support/fixtures.js';
import { useProviders } from '../support/providers.js';

const dir = scratchDirectory();
const providers = useProviders({ storage: { dir }, media: { describer: 'gemini/gemini-3.8-flash' } });
const ask = (url: string, signal?: AbortSignal) =>
  providers.gateway.openai.chat.completions.create(
    {
      model: 'cohere/command-a-03-2025',
      messages: [{ role: 'user', content: [{ type: 'image_url', image_url: { url } }] }],
    },
    { signal },
  );

test('a description that the caller abandons is charged', async () => {
  const caller = new AbortController();
  providers.mockOf('gemini').reply(() => {
    caller.abort();
    return { fault: 'stall' };
  });
  await expect(ask(dataUrl('image/png', await png()), caller.signal)).rejects.toThrow();
  await vi.waitFor(() => expect(providers.gateway.logs.at(-1)).toMatchObject({ status: 499, usage_estimated: true }));
});

test('a file that is deleted while it is being described leaves no description behind', async () => {
  const { files } = providers.gateway.openai;
  const { id } = await files.create({ file: new File([await png({ width: 70 })], 'a.png'), purpose: 'vision' });
  providers.mockOf('gemini').reply(async () => {
    await files.delete(id);
    return { text: 'A secret.' };
  });
  await ask(id);
  const entries = readdirSync(dir, { recursive: true, withFileTypes: true });
  expect(entries.filter((entry) => entry.isFile() && entry.parentPath.includes('/cache/'))).toEqual([]);
});
