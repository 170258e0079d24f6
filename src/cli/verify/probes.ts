import { type JsonObject, parseObject } from '../../core/json.js';
import type { Completion } from './gateway-client.js';
import { beeps, type ProbeFile, pdfOf, pictureOf, randomWord, videoOf } from './probe-files.js';
import { UPLOAD_THRESHOLD_BYTES } from './probe-gateway.js';

export const PROBE_NAMES = ['text', 'stream', 'tools', 'schema', 'picture', 'pdf', 'video', 'sound', 'upload'] as const;
export type ProbeName = (typeof PROBE_NAMES)[number];

/** What was wrong with an answer. */
export interface Fault {
  problem: string;
  answer: Completion;
  /** Whether it shows that what the probe is about had no effect on the model. */
  wasIgnored: boolean;
}

export interface Probe {
  name: ProbeName;
  /** The first request, less the model and its limits. */
  request: JsonObject;
  /** How many requests it makes. */
  turns: number;
  /** Why it cannot be run on this machine. */
  obstacle?: string;
  /** `ask` sends a request to the model. Resolves to nothing if all was well. */
  run(ask: (request: JsonObject) => Promise<Completion>): Promise<Fault | undefined>;
}

const NOT_HEARD = 'UNHEARD';
const TOOL = 'get_word';
/** An answer with all but so many of the word's letters in place is a misreading, and so the model did see the file. */
const MISREAD_LETTERS = 2;

const user = (content: unknown): JsonObject => ({ role: 'user', content });
const dataUrl = ({ mime, bytes }: ProbeFile): string => `data:${mime};base64,${bytes.toString('base64')}`;
const filePart = (file: ProbeFile): JsonObject => ({
  type: 'file',
  file: { filename: file.filename, file_data: dataUrl(file) },
});

/** Each has a word of its own, so that none can pass on what another showed. `upload` stores a file and gives its id. */
export async function createProbes(
  ffmpeg: string,
  dir: string,
  upload: (file: ProbeFile) => Promise<string>,
): Promise<Probe[]> {
  return [
    repeating('text', false),
    repeating('stream', true),
    toolLoop(),
    schema(),
    await reading('picture', 'picture', async (word) => ({
      type: 'image_url',
      image_url: { url: dataUrl(await pictureOf(word)) },
    })),
    await reading('pdf', 'document', async (word) => filePart(pdfOf(word))),
    await reading('video', 'video', async (word) => {
      const video = await videoOf(word, ffmpeg, dir);
      return typeof video === 'string' ? video : filePart(video);
    }),
    sound(),
    await reading('upload', 'document', async (word) => ({
      type: 'file',
      file: { file_id: await upload(pdfOf(word, UPLOAD_THRESHOLD_BYTES)) },
    })),
  ];
}

function oneTurn(name: ProbeName, request: JsonObject, judge: (answer: Completion) => Fault | undefined): Probe {
  return { name, request, turns: 1, run: async (ask) => judge(await ask(request)) };
}

function repeating(name: ProbeName, stream: boolean): Probe {
  const word = randomWord();
  const messages = [user(`Repeat this word, and say nothing else: ${word}`)];
  return oneTurn(name, { messages, stream }, (answer) => lacksWord(answer, word));
}

async function reading(
  name: ProbeName,
  noun: string,
  partWith: (word: string) => Promise<JsonObject | string>,
): Promise<Probe> {
  const word = randomWord();
  const part = await partWith(word);
  const question = { type: 'text', text: `What word is written in this ${noun}? Answer with that word alone.` };
  const probe = oneTurn(name, { messages: [user([part, question])] }, (answer) => lacksWord(answer, word));
  return typeof part === 'string' ? { ...probe, obstacle: part } : probe;
}

function toolLoop(): Probe {
  const word = randomWord();
  const question = user(`Call the ${TOOL} tool for the colour red. Then repeat the word that it returns.`);
  const parameters = { type: 'object', properties: { colour: { type: 'string' } }, required: ['colour'] };
  const tools = [{ type: 'function', function: { name: TOOL, description: "Gives a colour's word.", parameters } }];
  const request = { messages: [question], tools };
  return {
    name: 'tools',
    request,
    turns: 2,
    async run(ask) {
      const answer = await ask(request);
      const calls = answer.message.tool_calls ?? [];
      if (!calls.some((call) => call.function.name === TOOL)) {
        return { problem: 'it did not call the tool', answer, wasIgnored: false };
      }
      const results = calls.map(({ id }) => ({ role: 'tool', tool_call_id: id, content: word }));
      const fault = lacksWord(await ask({ messages: [question, answer.message, ...results], tools }), word);
      return fault && { ...fault, problem: `after the tool's result, ${fault.problem}`, wasIgnored: false };
    },
  };
}

/** The prompt does not name the property, so only a model that was given the schema can answer in it. */
function schema(): Probe {
  const word = randomWord();
  const shape = {
    type: 'object',
    properties: { given_word: { type: 'string' } },
    required: ['given_word'],
    additionalProperties: false,
  };
  const request = {
    messages: [user(`Answer in JSON, with this word: ${word}`)],
    response_format: { type: 'json_schema', json_schema: { name: 'answer', strict: true, schema: shape } },
  };
  return oneTurn('schema', request, (answer) => {
    const { given_word: given, ...others } = parseObject(answer.text) ?? {};
    if (typeof given === 'string' && Object.keys(others).length === 0) {
      const fault = lacksWord(answer, word);
      return fault && { ...fault, wasIgnored: false };
    }
    return { problem: 'the answer does not fit the schema', answer, wasIgnored: isWhole(answer) };
  });
}

/** Nothing here can speak a word, so the model is only asked whether it got the sound. */
function sound(): Probe {
  const audio = { type: 'input_audio', input_audio: { data: beeps().bytes.toString('base64'), format: 'wav' } };
  const text = `Describe this sound in a few words. If no sound reached you, answer only ${NOT_HEARD}.`;
  return oneTurn('sound', { messages: [user([audio, { type: 'text', text }])] }, (answer) => {
    if (!answer.text.trim()) return { problem: 'the answer is empty', answer, wasIgnored: false };
    if (lettersOf(answer.text) !== NOT_HEARD) return undefined;
    return { problem: 'it says that no sound reached it', answer, wasIgnored: true };
  });
}

const lettersOf = (text: string): string => text.toUpperCase().replace(/[^A-Z]/g, '');
const isWhole = ({ finish, text }: Completion): boolean => finish === 'stop' && text.trim() !== '';

function lacksWord(answer: Completion, word: string): Fault | undefined {
  if (lettersOf(answer.text).includes(word)) return undefined;
  const isMisread = (answer.text.toUpperCase().match(/\w+/g) ?? []).some(
    (said) =>
      said.length === word.length && [...word].filter((letter, at) => said[at] !== letter).length <= MISREAD_LETTERS,
  );
  const problem = `it ${isMisread ? 'misread' : 'did not repeat'} the word ${word}`;
  return { problem, answer, wasIgnored: isWhole(answer) && !isMisread };
}
