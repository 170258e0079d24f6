import { z } from 'zod';
import { type Media, readMessages, readSettings } from './chat/read.js';
import { chatAnswer } from './chat/reply.js';
import {
  between,
  commonFields,
  contentOf,
  functionFields,
  imageUrl,
  namedTool,
  textPart,
  toolCall,
  unchecked,
} from './chat/shape.js';
import { API_KEY, bearer } from './credentials.js';
import { countPdfPages, decodeBase64, MB, readImage, readUrl, sniff, WEB_IMAGES } from './media.js';
import { parse, rejectIf } from './rejection.js';
import { count } from './seen.js';
import { mistralTranscription, transcriptionRoute } from './transcription.js';
import type { Answer, Provider, Received, Seen } from './types.js';
import { newId } from './wire.js';

const { strictObject: object, literal, string } = z;

const part = z.discriminatedUnion('type', [
  textPart,
  object({ type: literal('thinking'), thinking: z.array(textPart), ...unchecked('closed signature') }),
  object({ type: literal('image_url'), image_url: z.union([string(), imageUrl]) }),
  object({ type: literal('document_url'), document_url: string(), document_name: string().nullish() }),
  object({ type: literal('file'), file_id: string() }),
  object({ type: literal('input_audio'), input_audio: string() }),
]);

const shape = object({
  ...commonFields,
  tools: z
    .array(object({ type: literal('function').default('function'), function: object(functionFields) }))
    .max(128)
    .nullish(),
  ...unchecked(
    'logprobs top_logprobs metadata prediction prompt_mode guardrails prompt_cache_key service_tier safe_prompt',
  ),
  messages: z
    .array(
      z.discriminatedUnion('role', [
        object({ role: literal('system'), content: contentOf(textPart) }),
        object({ role: literal('user'), content: contentOf(part) }),
        object({
          role: literal('assistant'),
          content: z.union([string(), z.array(part)]).nullish(),
          tool_calls: z
            .array(toolCall.extend({ type: literal('function').optional(), index: z.int().optional() }))
            .nullish(),
          prefix: z.boolean().optional(),
        }),
        object({ role: literal('tool'), content: contentOf(part), tool_call_id: string(), name: string().nullish() }),
      ]),
    )
    .min(1),
  temperature: between(0, 1.5),
  stop: z.union([string(), z.array(string())]).nullish(),
  random_seed: z.int().min(0).nullish(),
  tool_choice: z.union([z.enum(['auto', 'none', 'any', 'required']), namedTool]).nullish(),
  reasoning_effort: z.enum(['none', 'minimal', 'low', 'medium', 'high', 'xhigh']).nullish(),
});

function readPart(chunk: z.output<typeof part>, role: string): string | Media {
  if (chunk.type === 'text') return chunk.text;
  if (chunk.type === 'thinking') return '';
  rejectIf(role !== 'user', `A ${chunk.type} chunk is not allowed for role '${role}'.`);
  switch (chunk.type) {
    case 'image_url':
      return { kind: 'image', ...readUrl(typeof chunk.image_url === 'string' ? chunk.image_url : chunk.image_url.url) };
    case 'document_url':
      return { kind: 'document', name: chunk.document_name ?? undefined, ...readUrl(chunk.document_url) };
    case 'file':
      return { kind: 'document', mime: '', fileId: chunk.file_id };
    case 'input_audio':
      return /^https?:/.test(chunk.input_audio)
        ? { kind: 'audio', ...readUrl(chunk.input_audio) }
        : { kind: 'audio', mime: '', bytes: decodeBase64(chunk.input_audio) };
  }
}

export function checkMistralIds({ toolCalls }: Seen): void {
  for (const { id } of toolCalls)
    rejectIf(!/^[a-zA-Z0-9]{9}$/.test(id), `Tool call id was ${id} but must be a-z, A-Z, 0-9, with a length of 9.`);
}

/** Recorded in 2026. Other models are reported to refuse it. */
const TAKES_USER_AFTER_TOOL = /^mistral-small-latest$/;

function checkRoles({ model, messages }: z.output<typeof shape>): void {
  for (const [at, message] of messages.entries()) {
    const previous = messages[at - 1]?.role;
    const misplaced =
      message.role === 'system'
        ? previous === 'assistant' || previous === 'tool'
        : message.role === 'user' && previous === 'tool' && !TAKES_USER_AFTER_TOOL.test(model);
    rejectIf(misplaced, `Unexpected role '${message.role}' after role '${previous}'`);
    if (message.role !== 'assistant') continue;
    rejectIf(
      !message.content?.length && !message.tool_calls?.length,
      'Assistant message must have either content or tool_calls, but not none.',
    );
    rejectIf(
      (at === messages.length - 1) !== (message.prefix === true),
      'Expected last role User or Tool (or Assistant with prefix True) for serving',
    );
  }
}

async function checkMedia(seen: Seen): Promise<void> {
  rejectIf(
    count(seen, 'image') && !/^(mi(ni)?s|pix)tral-/.test(seen.model),
    'Image input is not enabled for this model',
  );
  rejectIf(count(seen, 'audio') && !seen.model.startsWith('voxtral-'), 'Audio input is not enabled for this model');
  rejectIf(count(seen, 'image') > 8, 'Total number of images exceeds the maximum allowed of 8.');
  for (const media of seen.media) {
    const { kind, bytes } = media;
    if (!bytes) continue;
    if (kind === 'audio') {
      media.mime = await sniff(bytes);
      rejectIf(!/wav|audio\/mpeg|flac|ogg|webm/.test(media.mime), 'Audio input could not be decoded.');
    } else if (kind === 'document') {
      rejectIf(media.mime !== 'application/pdf', 'Document content must be a URL or a base64 PDF data URL.');
      rejectIf(
        bytes.length > 50 * MB || (await countPdfPages(bytes)) > 1000,
        'The document exceeds 50 MB or 1000 pages.',
      );
    } else {
      const { width, height, frames, mime } = await readImage(bytes, WEB_IMAGES);
      rejectIf(
        bytes.length > 10 * MB || Math.max(width, height) > 10_000,
        'The image exceeds 10 MB or 10000x10000 pixels.',
      );
      rejectIf(mime === 'image/gif' && frames > 1, 'Animated GIFs are not supported.');
    }
  }
}

async function acceptChat({ body: raw, seen }: Received): Promise<Answer> {
  const body = parse(shape, raw, (_, path) => `${path}: Extra inputs are not permitted`, 422);
  readSettings({ ...body, tool_choice: body.tool_choice === 'any' ? 'required' : body.tool_choice }, seen);
  rejectIf(!/^(mi|mini|code|magi|dev)stral-|^(vox|pix)tral-/.test(body.model), `Invalid model: ${body.model}`);
  rejectIf(raw.logprobs, 'Logprobs are not enabled for this model');
  rejectIf(body.temperature === 0 && (body.top_p ?? 1) !== 1, 'top_p must be 1 when using greedy sampling.');
  readMessages(body.messages, readPart, seen);
  checkRoles(body);
  checkMistralIds(seen);
  await checkMedia(seen);
  return chatAnswer(body, {
    reasoning: 'thinking-chunks',
    usageOnFinish: true,
    callId: () => newId('', 9),
    failure: {
      object: 'chat.completion.chunk',
      choices: [{ index: 0, delta: { content: '' }, finish_reason: 'error' }],
    },
  });
}

export const mistral: Provider = {
  settings: (url) => ({ baseUrl: `${url}/v1`, apiKey: API_KEY }),
  authenticate: (request, keys) => rejectIf(!keys.has(bearer(request)), 'Invalid API Key', { status: 401 }),
  routes: [
    { method: 'POST', path: /^\/v1\/chat\/completions$/, accept: acceptChat },
    transcriptionRoute(/^\/v1\/audio\/transcriptions$/, mistralTranscription),
  ],
  envelope({ status, message, code, param = '' }) {
    if (status === 401) return { body: { detail: message } };
    const detail = [
      {
        type: code === 'unknown_parameter' ? 'extra_forbidden' : 'value_error',
        loc: ['body', ...param.split('.')],
        msg: message,
      },
    ];
    return {
      body: {
        object: 'error',
        message: status === 422 ? { detail } : message,
        type: 'invalid_request_error',
        param: null,
        code: null,
      },
    };
  },
};
