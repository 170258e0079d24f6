import fc from 'fast-check';
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { localContext } from '../../src/cli/local-request.js';
import { providerSettingsSchema } from '../../src/config/provider-settings.js';
import { Cancellation } from '../../src/core/cancellation.js';
import type { ReplyEvent } from '../../src/core/events.js';
import { BytesPayload } from '../../src/core/payload.js';
import { Reply } from '../../src/core/reply.js';
import type { TranscriptionOptions } from '../../src/core/transcript.js';
import { formatClock, MB } from '../../src/core/units.js';
import { Warnings } from '../../src/core/warnings.js';
import { Attempt } from '../../src/gateway/call/attempt.js';
import { Transport } from '../../src/gateway/call/transport.js';
import { ModelDirectory } from '../../src/gateway/routing/models.js';
import { parseTimedLines } from '../../src/gateway/second-models/chat-transcription.js';
import { createTranscriber, type TranscriberCalls } from '../../src/gateway/second-models/transcriber.js';
import { readConfigText } from '../../src/index.js';
import { MOCK_TYPES, type Mock, startMock } from '../mocks/index.js';
import { wav } from '../support/fixtures.js';

const bytes = wav({ seconds: 4 });
const audio = { payload: new BytesPayload(bytes), mime: 'audio/wav', seconds: 4 };
const transport = new Transport();
const onUsage = vi.fn();
const mocks = new Map<string, Mock>();
const mockOf = (id: string) => mocks.get(id.split('/')[0] ?? '') as Mock;
let models: ModelDirectory;

beforeAll(async () => {
  for (const type of MOCK_TYPES) mocks.set(type, await startMock(type));
  const settings = [...mocks].map(([type, mock]) => [type, providerSettingsSchema.parse(mock.settings)]);
  const dated = providerSettingsSchema.parse({ ...mockOf('azure').settings, apiVersion: '2024-10-21' });
  const catalog = { 'cohere/cohere-transcribe-03-2026': { transcription: { defaultLanguage: 'en' } } };
  models = new ModelDirectory({
    ...readConfigText('', {}),
    providers: { ...Object.fromEntries(settings), dated },
    catalog,
  });
});
beforeEach(() => {
  onUsage.mockClear();
  for (const mock of mocks.values()) mock.reset();
});
afterAll(() => Promise.all([transport.close(), ...[...mocks.values()].map((mock) => mock.close())]));

type Extra = Partial<TranscriberCalls> & { providerKey?: string };

function transcriber(id: string, { providerKey, ...extra }: Extra = {}) {
  const target = providerKey ? models.target(id).withKey(providerKey) : models.target(id);
  const post: TranscriberCalls['post'] = (form, signal) =>
    transport.postJson(target.account, form, form.body, Cancellation.of(signal));
  const chat: TranscriberCalls['chat'] = async (request, signal) => {
    const attempt = new Attempt(target, request, { transport, warnings: new Warnings(), estimateInput: () => 0 });
    const events: ReplyEvent[] = [];
    const answer = await attempt.send({ ...localContext(), cancellation: Cancellation.of(signal) });
    for await (const batch of answer.events) events.push(...batch);
    return new Reply(events);
  };
  return createTranscriber(target, { post, chat, onUsage, ...extra });
}

const transcribe = (id: string, options: TranscriptionOptions = {}, extra?: Extra, sound = audio) =>
  transcriber(id, extra).transcribe(sound, options, new AbortController().signal);

const TIMED = [
  { start: 0, end: 2, text: 'Héllo.' },
  { start: 2, end: 4, text: 'Bye.' },
];
const ALL_OPTIONS = { language: 'en', prompt: 'Zoë\r\n--x', temperature: 0 };

describe('a transcription model', () => {
  it.each([
    ['openai/whisper-1', true, 0.0004],
    ['openai/gpt-transcribe', false, 0.0003],
    ['openai/gpt-4o-transcribe', false, 0.00011],
    ['openai/gpt-4o-mini-transcribe', false, 0.000055],
    ['openai/gpt-4o-transcribe-diarize', true, 0.00011],
    ['azure/whisper', true, undefined],
    ['openai-compatible/openai/whisper-large-v3', true, undefined],
    ['mistral/voxtral-mini-latest', true, 0.0002],
    ['cohere/cohere-transcribe-03-2026', false, undefined],
  ])('%s gets the audio whole, and its cost is reported', async (id, isTimed, cost) => {
    mockOf(id).reply({ text: 'Héllo.\nBye.' });
    const { segments } = await transcribe(id, ALL_OPTIONS);
    expect(segments).toEqual(isTimed ? TIMED : [{ start: 0, end: 4, text: 'Héllo.\nBye.' }]);
    expect(mockOf(id).last.seen.media[0]?.bytes?.equals(bytes)).toBe(true);
    expect(onUsage.mock.calls).toEqual([[expect.anything(), cost]]);
    expect(transcriber(id).limits.maxSeconds > 60).toBe(isTimed);
  });

  it('gets the same bytes every time, with the options as they came', async () => {
    for (const _ of [1, 2]) await transcribe('whisper-1', ALL_OPTIONS);
    const [first, second] = mockOf('openai').requests;
    expect(first?.body).toMatchObject({ ...ALL_OPTIONS, temperature: '0' });
    expect(first?.raw.toString('latin1')).toBe(second?.raw.toString('latin1'));
  });

  it('is reached at its Azure deployment', async () => {
    await transcribe('dated/whisper');
    expect(mockOf('azure').last.path).toBe('/openai/deployments/whisper/audio/transcriptions?api-version=2024-10-21');
  });

  it("takes the caller's key, and warns of options that are left out", async () => {
    const warnings = new Warnings();
    mockOf('mistral').acceptKey('mine');
    await transcribe('voxtral-mini-latest', ALL_OPTIONS, { providerKey: 'mine', warnings });
    expect(mockOf('mistral').last.headers.authorization).toBe('Bearer mine');
    expect(JSON.stringify(warnings.list)).toMatch(/prompt.*language/);
  });

  it('uses the default language, and asks for one when there is none', async () => {
    await transcribe('cohere-transcribe-03-2026');
    expect(mockOf('cohere').last.body.language).toBe('en');
    await expect(transcribe('cohere-transcribe-other')).rejects.toMatchObject({ status: 400, param: 'language' });
  });

  it('gives no segments for silence', async () => {
    mockOf('openai').reply({ text: '' });
    expect((await transcribe('whisper-1')).segments).toEqual([]);
  });

  it.each([
    [{ error: { status: 429 } }, 'rate_limit_exceeded'],
    [{ fault: 'reset-mid-stream' as const }, 'upstream_error'],
    [{ fault: 'truncate' as const }, 'upstream_error'],
    [{ raw: { body: '{}' } }, 'upstream_error'],
  ])('fails on %j', async (script, code) => {
    mockOf('openai').reply(script);
    await expect(transcribe('whisper-1')).rejects.toMatchObject({
      code,
      message: expect.stringContaining('whisper-1'),
    });
    expect(onUsage).not.toHaveBeenCalled();
  });

  it('refuses audio that is mislabelled or too large', async () => {
    await expect(transcribe('whisper-1', {}, {}, { ...audio, mime: 'audio/mpeg' })).rejects.toThrow(
      'Invalid file format',
    );
    const payload = new BytesPayload(Buffer.concat([bytes], 25 * MB + 1));
    await expect(transcribe('whisper-1', {}, {}, { ...audio, payload })).rejects.toMatchObject({ status: 413 });
  });
});

describe('a chat model', () => {
  it.each(['gemini/gemini-3.8-flash', 'openai/gpt-audio', 'mistral/voxtral-small-latest'])(
    '%s writes timed lines',
    async (id) => {
      mockOf(id).reply({ text: '[0:00] Héllo.\n[0:02] Bye.' });
      expect(await transcribe(id, ALL_OPTIONS)).toEqual({ segments: TIMED, seconds: 4 });
      expect(mockOf(id).last.seen.media[0]?.bytes?.equals(bytes)).toBe(true);
      expect(mockOf(id).last.seen.text).toContain('Zoë');
      expect(onUsage).not.toHaveBeenCalled();
    },
  );

  it.each([
    ['length', 'output limit'],
    ['content_filter', 'declined'],
  ] as const)('fails when it stops for %s', async (finish, words) => {
    mockOf('gemini').reply({ text: '[0:00] Half', finish });
    await expect(transcribe('gemini/gemini-3.8-flash')).rejects.toThrow(words);
  });

  it('must be able to hear', () => {
    expect(() => transcriber('anthropic/claude-sonnet-5-5')).toThrow('cannot transcribe');
  });

  it.each([
    '```text\n[00:00] Héllo.\n\n[0:00:02.0] Bye.\n```',
    '- **[0:00]** Héllo.\r\n- **[0:02]**: Bye.',
    'Héllo. [0:02 - 0:04] Bye.',
    '0:00 - Héllo.\n(0:02) Bye.',
  ])('is understood when it writes %j', (reply) => {
    expect(parseTimedLines(reply, 4)).toEqual(TIMED);
  });

  it('may hear no speech, or speech about times', () => {
    expect(parseTimedLines('[No speech]\n', 4)).toEqual([]);
    expect(parseTimedLines('[0:01] 10:30 it is,\nor 11:00', 4)).toEqual([
      { start: 1, end: 4, text: '10:30 it is, or 11:00' },
    ]);
  });

  it('keeps every word, in order and within the audio, whatever times it writes', () => {
    const line = fc.tuple(fc.option(fc.nat(5000)), fc.lorem());
    const holds = fc.property(fc.array(line), (lines) => {
      const reply = lines.map(([time, words]) => (time === null ? words : `[${formatClock(time)}] ${words}`));
      const segments = parseTimedLines(reply.join('\n'), 3000);
      expect(segments.map(({ text }) => text).join(' ')).toBe(lines.map(([, words]) => words).join(' '));
      const times = [0, ...segments.flatMap(({ start, end }) => [start, end]), 3000];
      expect(times).toEqual(times.toSorted((a, b) => a - b));
    });
    fc.assert(holds, { seed: 1 });
  });
});
