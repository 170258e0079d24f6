import { describesObject, isObject, optionalProperties, schemaNodes } from '../json.js';
import { countPdfPages, MB, matchesType, readImage, WEB_IMAGES } from '../media.js';
import { rejectIf } from '../rejection.js';
import { count, totalBytes } from '../seen.js';
import type { Received, Seen } from '../types.js';
import type { OpenAiModel } from './models.js';

export const UNSUPPORTED = { code: 'unsupported_value' };

export function isReasoning(model: OpenAiModel, { effort }: Seen): boolean {
  return effort ? effort !== 'none' : model.reasoning === 'by-default';
}

/** The rules that hold on both endpoints. */
export async function checkOpenAi(
  model: OpenAiModel,
  { raw, body, seen }: Received,
  strictSchemas: unknown[],
): Promise<void> {
  const { effort } = seen;
  rejectIf(raw.length > 512 * MB, 'Request too large.', { status: 413 });
  rejectIf(
    effort && (!model.reasoning || model.efforts?.includes(effort) === false),
    `Unsupported value: reasoning effort '${effort}' is not supported with this model.`,
    UNSUPPORTED,
  );
  for (const param of ['user', 'safety_identifier']) {
    rejectIf(
      String(body[param] ?? '').length > 64,
      `Invalid '${param}': string too long. Expected a string with maximum length 64.`,
      { code: 'string_above_max_length', param },
    );
  }
  for (const param of ['temperature', 'top_p']) {
    rejectIf(
      isReasoning(model, seen) && (body[param] ?? 1) !== 1,
      `Unsupported value: '${param}' supports only the default (1) with this model.`,
      { ...UNSUPPORTED, param },
    );
  }
  rejectIf(
    seen.cacheMarks && !model.recent,
    "'prompt_cache_breakpoint' is not supported with this model.",
    UNSUPPORTED,
  );
  rejectIf(
    seen.jsonMode && !seen.schema && !/json/i.test(seen.system + seen.text),
    "'messages' must contain the word 'json' in some form, to use 'response_format' of type 'json_object'.",
  );
  for (const schema of strictSchemas) checkStrictSchema(schema);
  await checkMedia(model, seen);
}

function checkStrictSchema(schema: unknown): void {
  const nodes = schemaNodes(schema);
  for (const node of nodes) {
    rejectIf(
      describesObject(node) && node.additionalProperties !== false,
      "Invalid schema: 'additionalProperties' is required to be supplied and to be false.",
    );
    rejectIf(optionalProperties(node).length, "Invalid schema: 'required' must include every key in properties.");
    for (const keyword of ['allOf', 'not', 'if'])
      rejectIf(keyword in node, `Invalid schema: '${keyword}' is not permitted.`);
  }
  rejectIf(
    nodes.flatMap((node) => Object.keys(node.properties ?? {})).length > 5000,
    'Invalid schema: too many properties.',
  );
  rejectIf(nodes.flatMap((node) => node.enum ?? []).length > 1000, 'Invalid schema: too many enum values.');
  rejectIf(depth(schema) > 10, 'Invalid schema: too many levels of nesting.');
}

function depth(schema: unknown): number {
  if (!isObject(schema)) return 0;
  return schema.properties ? 1 + Math.max(0, ...Object.values(schema.properties).map(depth)) : depth(schema.items);
}

async function checkMedia(model: OpenAiModel, seen: Seen): Promise<void> {
  rejectIf(count(seen, 'image') > 1500, 'Too many images in request. The maximum is 1500.');
  rejectIf(totalBytes(seen, 'document') > 50 * MB, 'The total size of files exceeds 50 MB.');
  for (const { kind, mime, bytes } of seen.media) {
    if (kind === 'audio') {
      rejectIf(model.input !== 'audio', 'Content blocks are expected to be either text or image_url type.', {
        code: 'invalid_value',
      });
      rejectIf(
        !['audio/wav', 'audio/mpeg'].includes(mime),
        "Invalid audio format. Supported values are: 'wav' and 'mp3'.",
      );
      rejectIf(bytes && !(await matchesType(bytes, mime)), 'The audio data is not of the stated format.');
      continue;
    }
    const visual = kind === 'image' || mime === 'application/pdf';
    rejectIf(
      visual && model.input !== 'vision',
      'Invalid content type. Images and PDFs are only supported by certain models.',
      { status: seen.model.startsWith('gpt-3.5') ? 500 : 400 },
    );
    if (bytes && mime === 'application/pdf') await countPdfPages(bytes);
    if (!bytes || kind !== 'image') continue;
    rejectIf(!mime.startsWith('image/'), 'Invalid MIME type. Only image types are supported.', {
      code: 'invalid_image_format',
    });
    rejectIf(bytes.length > 20 * MB, 'The image is larger than 20 MB.');
    await readImage(bytes, WEB_IMAGES);
  }
}

/** Recent models keep an image at full size unless its detail is low or high. */
export async function checkPatches(
  model: OpenAiModel,
  seen: Seen,
  details: (string | null | undefined)[],
): Promise<void> {
  for (const [at, { bytes }] of seen.media.filter(({ kind }) => kind === 'image').entries()) {
    if (!bytes || !model.recent || details[at] === 'low' || details[at] === 'high') continue;
    const { width, height } = await readImage(bytes, WEB_IMAGES);
    rejectIf(Math.ceil(width / 32) * Math.ceil(height / 32) > 30_000, 'The image exceeds the limit of 30000 patches.');
  }
}
