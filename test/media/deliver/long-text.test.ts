import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { writeArchive } from '../../../src/media/formats/office/convert/archive.js';
import { countTokens } from '../../../src/media/formats/text/shorten/count-tokens.js';
import { headAndTail } from '../../../src/media/formats/text/shorten/head-and-tail.js';
import { planTextCaps } from '../../../src/media/plan/request-text.js';
import { dataUrl, pdf } from '../../support/fixtures.js';
import { docx } from '../../support/office-fixtures.js';
import { useReading } from '../../support/reading.js';

const CONTEXT = 128_000;
const model = 'openai-compatible/my-model';
const small = 'openai-compatible/small';
const { read, refusal, providers } = useReading({
  catalog: { [model]: { contextTokens: CONTEXT }, [small]: { contextTokens: 2000 } },
});

const lines = (count: number, line: (number: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index + 1)).join('\n');
const log = (count: number, name = 'worker') =>
  lines(count, (n) => `2026-03-01T10:00:00Z INFO ${name} finished job ${n} in 31 ms`);
const PROSE = 'The committee considered the proposal at length and agreed that further evidence was necessary. ';
const record = (id: number) =>
  `{"id":9007199254740993,"n":${id},"tags":["a","b"],"note":${id % 2 ? 'null' : '"even"'}}`;

const file = (filename: string, text: string) => ({
  type: 'file',
  file: { filename, file_data: dataUrl('text/plain', Buffer.from(text)) },
});
async function sent(...turns: unknown[]) {
  const messages = turns
    .flatMap((content) => [
      { role: 'assistant', content: 'Go on.' },
      { role: 'user', content },
    ])
    .slice(1);
  const response = await providers.gateway.post('/v1/chat/completions', { model, messages });
  expect(response.status, await response.text()).toBe(200);
  return providers.mockOf(model).last.seen.text;
}
const fileIn = (text: string, name: string) => text.split(`<file name="${name}">\n`)[1]?.split('\n</file>')[0] ?? '';

describe('text that cannot fit the context', () => {
  test('a log keeps its head and tail, and both are told which lines are missing', async () => {
    const { text, reasons } = await read(log(90_000), { model, filename: 'app.log' });
    const [, first, last] = /lines (\d+) to (\d+) of 90000/.exec(reasons('omit')[0] ?? '')?.map(Number) ?? [];
    expect(text).toContain(`job ${Number(first) - 1} in 31 ms\n[Left out here: lines ${first} to ${last} of 90000`);
    expect(text).toMatch(new RegExp(`128000 tokens\\.\\]\\n\\S+ INFO worker finished job ${Number(last) + 1} in`));
    expect(text).toMatch(/job 1 in .*job 90000 in/s);
    expect(countTokens(text)).toBeGreaterThan(CONTEXT * 0.4);
    expect(countTokens(text)).toBeLessThan(CONTEXT * 0.6);
  });

  test('JSON gives its shape, and a sample with its numbers exact', async () => {
    const json = `{"items":[${lines(70_000, record).replaceAll('\n', ',')},{"rare":true}],"total":70001}`;
    const { text } = await read(json, { model, filename: 'export.json' });
    expect(text).toContain(`{"items":[${record(1)}`);
    expect(text).toContain('"total":70001}');
    expect(text).toContain('$.items: array of 70001 items (1)');
    expect(text).toContain('$.items[].note: null (35000), string (35000)');
    expect(text).toContain('$.items[].rare: boolean (1)');
    expect(text.length).toBeLessThan(CONTEXT * 2);
  });

  test('so does JSON Lines, cut between records', async () => {
    const { text } = await read(lines(70_000, record), { model, filename: 'events.jsonl' });
    expect(text).toContain('[The shape of all 70000 lines of JSON:]\n$: object (70000)');
    expect(text).toMatch(/\}\n\[Left out here: lines \d+ to \d+ of 70000.*\]\n\{"id"/);
  });

  test('a document gives its leading part and the headings of the rest', async () => {
    const manual = lines(
      100,
      (n) => `## Chapter ${n}\n\n\`\`\`sh\n# not a heading ${n}\n\`\`\`\n\n${PROSE.repeat(90)}\n`,
    );
    const { text } = await read(manual, { model, filename: 'manual.md' });
    const [head, outline] = text.split('[An outline of what is left out:]');
    expect(head).toContain(`## Chapter 2\n\n\`\`\`sh\n# not a heading 2\n\`\`\`\n\n${PROSE}`);
    expect(outline).toContain('## Chapter 99\n## Chapter 100');
    expect(outline).not.toMatch(/committee|not a heading/);
  });

  test('so does a Word file of 820,000 characters', async () => {
    const paragraphs = lines(850, (n) => `Part ${n}. ${PROSE.repeat(10)}`).split('\n');
    const { text, reasons } = await read(docx(paragraphs), { model, filename: 'long.docx' });
    expect(text).toContain('Part 1. The committee');
    expect(text.length).toBeLessThan(CONTEXT * 3);
    expect(reasons('omit')).toEqual([expect.stringMatching(/of 8\d{5} characters.*context of 128000/)]);
  });

  test('a PDF is cut between pages, and the note says how to get the others', async () => {
    const { text } = await read(await pdf({ pages: 400, text: 'The minutes of meeting' }), { model: small });
    const first = Number(/with pages (\d+) to 400 \(send `pages`/.exec(text)?.[1]);
    expect(text).toContain(`[Page ${first - 1}]\nThe minutes of meeting`);
    expect(text).not.toContain(`[Page ${first}]`);
  });

  test.each(['same-kind', 'off'])('is refused under %s, naming the part', async (convert) => {
    const error = await refusal(log(90_000), { model, headers: { 'x-modalgate-convert': convert } });
    expect(error).toMatchObject({ status: 400, code: 'context_length_exceeded', param: 'messages[0].content[0]' });
    expect(error.message).toContain('x-modalgate-convert: auto');
  });
});

test('a stored log too large to read whole gives its first and last lines', async () => {
  const { openai } = providers.gateway;
  const whole = `first é\n${log(1000).concat('\n').repeat(1200)}last é\n`;
  const { id } = await openai.files.create({ file: new File([whole], 'huge.log'), purpose: 'user_data' });
  const text = await sent([{ type: 'file', file: { file_id: id } }]);
  expect(text).toMatch(/first é\n.* ms\n\[Left out here: [\d.]+ MB of [\d.]+ MB, .*\]\n2026.*last é/s);
  expect(countTokens(text)).toBeLessThan(CONTEXT * 0.6);
});

test('what may fit is left whole', async () => {
  const prose = PROSE.repeat(6000);
  expect((await read(prose, { model })).text).toContain(prose);
  const indented = JSON.stringify(Array(9000).fill([[[[1]]]]), null, 8).slice(0, 900_000);
  expect((await read(indented, { model })).text).toContain(indented);
});

test('files share the room, and a small one stays whole', async () => {
  const text = await sent([file('a.log', log(50_000, 'a')), file('note.txt', PROSE), file('b.log', log(20_000, 'b'))]);
  expect(fileIn(text, 'note.txt')).toBe(PROSE);
  expect(fileIn(text, 'a.log').length / fileIn(text, 'b.log').length).toBeCloseTo(1, 0);
  expect(countTokens(text)).toBeLessThan(CONTEXT * 0.6);
});

test('of too many files to share the room, the first arrive whole and the rest are counted', async () => {
  const members = Array.from({ length: 600 }, (_, n) => [`${n}.txt`, Buffer.from(`${n} ${PROSE.repeat(30)}`)] as const);
  const { text, reasons } = await read(writeArchive(new Map(members)), { model, filename: 'notes.zip' });
  const sentCount = text.split('<file name="notes.zip/').length - 1;
  expect(fileIn(text, 'notes.zip/50.txt')).toBe(`50 ${PROSE.repeat(30)}`);
  expect(text).toContain(`[Left out: ${600 - sentCount} of the files inside this one`);
  expect(reasons('omit').at(-1)).toMatch(/^"599.txt": left out/);
  expect(countTokens(text)).toBeLessThan(CONTEXT * 0.6);
});

test('later turns and later small files leave the cut as it was', async () => {
  const first = [file('a.log', log(50_000))];
  const cut = fileIn(await sent(first), 'a.log');
  expect(cut).toContain('[Left out here');
  expect(fileIn(await sent(first, PROSE.repeat(500), [file('b.log', log(300))]), 'a.log')).toBe(cut);
});

test('a file is not cut for a conversation that overflows by itself', async () => {
  expect(fileIn(await sent([file('a.log', log(2000))], PROSE.repeat(9000)), 'a.log')).toBe(log(2000));
});

test('an empty text file is delivered, and an empty picture is not', async () => {
  expect((await read('', { model, filename: '__init__.py' })).text).toMatch(/^<file name="__init__.py">\s*<\/file>$/);
  expect(await sent([{ type: 'file', file: { filename: 'empty.txt', file_data: '' } }])).toContain('empty.txt');
  expect(await refusal('', { filename: 'photo.png' })).toMatchObject({ status: 400, code: 'invalid_media' });
});

test('head and tail are whole characters from the two ends, within the budget', () => {
  const text = fc.array(fc.constantFrom('word ', '\n', '😀', '日本', '12345', '    '), {
    minLength: 500,
    size: 'large',
  });
  const property = fc.property(text, fc.integer({ min: 1, max: 200 }), (words, tokens) => {
    const whole = words.join('');
    const { head, after } = headAndTail(whole, tokens);
    expect(whole.startsWith(head) && whole.slice(head.length).endsWith(after)).toBe(true);
    expect(`${head} ${after}`.isWellFormed()).toBe(true);
    expect(countTokens(head) + countTokens(after)).toBeLessThanOrEqual(tokens + 2);
  });
  fc.assert(property, { seed: 14, numRuns: 100 });
});

test('files that are cut come to no more than three quarters of the context', () => {
  const turns = fc.array(fc.array(fc.integer({ min: 0, max: 30_000 }), { maxLength: 80, size: 'max' }), {
    minLength: 1,
  });
  const property = fc.property(turns, fc.integer({ min: 0, max: 5000 }), (sizes, otherTokens) => {
    const caps = planTextCaps(sizes, { contextTokens: 10_000, otherTokens, answerTokens: 0 });
    const total = caps.reduce((sum, cap) => sum + cap, otherTokens);
    const isCut = sizes.flat().some((size, index) => (caps[index] as number) < size);
    expect(total).toBeLessThanOrEqual(isCut ? 7500 : 11_112);
  });
  fc.assert(property, { seed: 14, numRuns: 200 });
});
