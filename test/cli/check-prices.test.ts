import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchDirectory } from '../support/cli.js';

async function pricesLine(config: object) {
  const cwd = scratchDirectory();
  writeFileSync(join(cwd, 'modalgate.yaml'), JSON.stringify(config));
  const { code, stdout } = await runCli(['check'], { cwd });
  expect(code).toBe(0);
  return /^prices +(.*)/m.exec(stdout)?.[1];
}

test("every listed model of Anthropic, Google and xAI has a price, and so has a transcriber's time", async () => {
  const providers = { anthropic: {}, gemini: {}, vertex: {}, xai: {} };
  expect(await pricesLine({ providers })).toBe('known for every listed model');
  const line = await pricesLine({ providers: { openai: {} }, media: { transcriber: 'openai/whisper-1' } });
  expect(line).not.toContain('whisper');
});

test('check names the models that have none, of the configured providers alone', async () => {
  const line = await pricesLine({
    providers: { local: { type: 'openai-compatible', baseUrl: 'http://127.0.0.1:1/v1' } },
    catalog: { 'local/priced': { price: { input: 0, output: 0 } }, 'local/listed': { input: ['text'] } },
    models: { smart: { targets: ['local/aliased', 'cohere/unconfigured'] } },
  });
  expect(line).toMatch(/^not known for local\/listed, local\/aliased\. /);
});
