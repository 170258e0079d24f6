import { header } from './credentials.js';
import { MB, matchesType, sniff } from './media.js';
import { reject, rejectIf } from './rejection.js';
import type { Json, Received, Reply, Route } from './types.js';

/** What one model takes, and how it answers. */
interface Rules {
  extensions: string[];
  maxBytes: number;
  fields: string[];
  /** Throws a `Rejection`, or says how to build the reply. `order` is that of the form's parts. */
  check(form: Json, seconds: number, order: string[]): (reply: Reply) => Json;
}

/** The fields land in `request.body`, and the audio in `seen.media`. Each line of the script's text is a segment. */
export function transcriptionRoute(path: RegExp, rulesOf: (model: string) => Rules): Route {
  return {
    method: 'POST',
    path,
    async accept(request, { name }) {
      const form = await readForm(request);
      const { file, ...fields } = Object.fromEntries(form);
      request.body = fields;
      const model = name ? decodeURIComponent(name) : String(fields.model ?? reject('model is required.'));
      const rules = rulesOf(model);
      const unknown = Object.keys(fields).find(
        (field) => !['model', 'language', 'temperature', ...rules.fields].includes(field),
      );
      rejectIf(unknown, `Unknown parameter: '${unknown}'.`, { param: unknown, code: 'unknown_parameter' });
      rejectIf(!/^[a-z]{2}$/.test(String(fields.language ?? 'en')), 'Language must be in ISO-639-1 format.');
      if (typeof file !== 'object') reject('file is required.', { param: 'file' });
      rejectIf(file.size > rules.maxBytes, `Maximum content size limit (${rules.maxBytes}) exceeded.`, { status: 413 });
      const bytes = Buffer.from(await file.arrayBuffer());
      const extension = /\.(\w+)$/.exec(file.name)?.[1] ?? '';
      const isReadable =
        rules.extensions.includes(extension) && (await matchesType(bytes, extension.replace('mpga', 'mp3')));
      rejectIf(!isReadable, `Invalid file format. Supported formats: ${rules.extensions.join(', ')}`, {
        param: 'file',
      });
      request.seen.model = model;
      request.seen.text = String(fields.prompt ?? '');
      request.seen.media.push({ kind: 'audio', mime: await sniff(bytes), bytes, name: file.name, inToolResult: false });
      const plain = rules.check(fields, await durationOf(bytes), [...form.keys()]);
      return { streamed: false, plain, stream: () => reject('This mock does not stream transcripts.') };
    },
  };
}

function readForm(request: Received): Promise<FormData> {
  const headers = { 'content-type': header(request, 'content-type') };
  return new Response(request.raw, { headers }).formData().catch(() => reject('Could not parse multipart form'));
}

async function durationOf(bytes: Buffer): Promise<number> {
  const { ALL_FORMATS, BufferSource, Input } = await import('mediabunny');
  const input = new Input({ source: new BufferSource(bytes), formats: ALL_FORMATS });
  return input.computeDuration().catch(() => reject('The audio file could not be decoded.', { param: 'file' }));
}

function segmentsOf(text: string, seconds: number): Json[] {
  const lines = text.split('\n').filter(Boolean);
  const step = seconds / lines.length;
  return lines.map((line, id) => ({ id, start: id * step, end: (id + 1) * step, text: ` ${line}` }));
}

/** Of the formats that are JSON, which are all that the gateway reads. */
const OPENAI_FORMATS: [RegExp, string[]][] = [
  [/whisper/i, ['json', 'verbose_json']],
  [/^gpt-4o-transcribe-diarize/, ['json', 'diarized_json']],
  [/^gpt-(4o-(mini-)?)?transcribe/, ['json']],
];

export function openAiTranscription(model: string): Rules {
  const formats = OPENAI_FORMATS.find(([pattern]) => pattern.test(model))?.[1] ?? unknownModel(model);
  const diarizes = formats.includes('diarized_json');
  return {
    extensions: ['flac', 'm4a', 'mp3', 'mp4', 'mpeg', 'mpga', 'ogg', 'wav', 'webm'],
    maxBytes: 25 * MB,
    fields: ['response_format', 'chunking_strategy', ...(diarizes ? [] : ['prompt', 'timestamp_granularities[]'])],
    check({ response_format: format = 'json', chunking_strategy }, seconds) {
      rejectIf(
        !formats.includes(String(format)),
        `response_format '${format}' is not compatible with model '${model}'.`,
      );
      rejectIf(diarizes && seconds > 30 && !chunking_strategy, 'chunking_strategy is required for diarization models');
      rejectIf(seconds < 0.1, 'Audio file is too short. Minimum audio length is 0.1 seconds.');
      return ({ text, usage: { input, output } }) => ({
        text,
        ...(format !== 'json' && { duration: seconds, segments: segmentsOf(text, seconds) }),
        ...(format === 'verbose_json' && { language: 'english' }),
        usage: model.startsWith('gpt-4o')
          ? {
              type: 'tokens',
              input_tokens: input,
              output_tokens: output,
              total_tokens: input + output,
              input_token_details: { audio_tokens: input, text_tokens: 0 },
            }
          : { type: 'duration', seconds: Math.ceil(seconds) },
      });
    },
  };
}

export function mistralTranscription(model: string): Rules {
  rejectIf(!model.startsWith('voxtral-mini'), `Invalid model: ${model}`);
  return {
    extensions: ['wav', 'mp3', 'flac', 'ogg', 'webm'],
    maxBytes: 500 * MB,
    fields: ['timestamp_granularities'],
    check({ language = null, timestamp_granularities: timed }, seconds) {
      rejectIf(language && timed, 'timestamp_granularities is not compatible with language.');
      return ({ text, usage }) => ({
        model,
        text,
        language,
        segments: timed ? segmentsOf(text, seconds) : [],
        usage: {
          prompt_audio_seconds: Math.ceil(seconds),
          prompt_tokens: usage.input,
          completion_tokens: usage.output,
        },
      });
    },
  };
}

export function cohereTranscription(model: string): Rules {
  if (!model.startsWith('cohere-transcribe')) unknownModel(model);
  return {
    extensions: ['flac', 'mp3', 'mpeg', 'mpga', 'ogg', 'wav'],
    maxBytes: 25 * MB,
    fields: [],
    check({ language }, _seconds, order) {
      rejectIf(!language, 'language is required.');
      rejectIf(order.at(-1) !== 'file', 'file must be the last part of the form.');
      return ({ text }) => ({ text });
    },
  };
}

function unknownModel(model: string): never {
  reject(`The model \`${model}\` does not exist or you do not have access to it.`, { status: 404 });
}
