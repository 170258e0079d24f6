import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { markedJpeg } from '../support/marked-bytes.js';
import { type RawCall, startRawProvider } from '../support/raw-provider.js';

const MB = 1024 * 1024;
const keys = ['a', 'b'].map((name) => ({ name, key: `key-${name}` }));

const pictures = (model: string, mark: string, characters: number) => ({
  model,
  max_tokens: 16,
  messages: [
    {
      role: 'user',
      // Small ones come last, since an HTTP client takes a small write for done as soon as it is queued.
      content: [...Array(4).fill(characters / 4), ...Array(8).fill(4200)].map((size) => ({
        type: 'image',
        source: { type: 'base64', media_type: 'image/jpeg', data: markedJpeg(mark, size) },
      })),
    },
  ],
});

test.each(['/v1/messages', '/v1/messages/count_tokens'])(
  'what is still queued for a provider that answered %s early is never the bytes of another tenant',
  async (path) => {
    const calls: RawCall[] = [];
    const early = await startRawProvider(async (call) => {
      calls.push(call);
      await sleep(60);
      call.answer();
    });
    onTestFinished(early.close);
    const gateway = await startGateway({ keys, providers: { anthropic: early.settings } });
    onTestFinished(gateway.close);

    // The largest body that still arrives whole is the one whose tail waits in the sender's socket.
    const outcomes = new Set<string>();
    for (let [fits, tooLarge] = [MB / 2, 16 * MB]; tooLarge - fits > 2048; ) {
      const size = (fits + tooLarge) / 2;
      const own = pictures('anthropic/claude-sonnet-5-5', 'AAAAmine', size);
      expect((await gateway.post(path, own, { authorization: 'Bearer key-a' })).status).toBe(200);
      const other = pictures('preview/anthropic/claude-sonnet-5-5', 'BBsecret', size + MB);
      expect((await gateway.post('/v1/messages', other, { authorization: 'Bearer key-b' })).status).toBe(200);

      const call = calls.at(-1) as RawCall;
      const outcome = await call.read();
      call.socket.destroy();
      const sent = call.received();
      expect(sent.includes('AAAAmine')).toBe(true);
      expect(sent.includes('BBsecret')).toBe(false);
      outcomes.add(outcome);
      if (outcome === 'whole') fits = size;
      else tooLarge = size;
      await sleep(10);
    }
    expect([...outcomes].sort()).toEqual(['cut', 'whole']);
  },
);
