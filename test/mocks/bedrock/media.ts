import { checkClaudeMedia } from '../claude/rules.js';
import { countPdfPages, decodeBase64, MB, matchesType, readImage, WEB_IMAGES } from '../media.js';
import { rejectIf } from '../rejection.js';
import { count, hasDuplicates } from '../seen.js';
import type { Seen } from '../types.js';
import type { BedrockModel } from './models.js';
import type { Block } from './shape.js';

const DOCX = 'application/vnd.openxmlformats-officedocument.wordprocessingml.document';
const TYPES: Record<string, string> = {
  pdf: 'application/pdf',
  csv: 'text/csv',
  doc: 'application/msword',
  docx: DOCX,
  xls: 'application/vnd.ms-excel',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  html: 'text/html',
  txt: 'text/plain',
  md: 'text/markdown',
  mov: 'video/quicktime',
  three_gp: 'video/3gpp',
  mp3: 'audio/mpeg',
};

export function readMedia(block: Block, model: BedrockModel, role: string, seen: Seen): void {
  const inToolResult = role === 'tool';
  for (const kind of ['image', 'document', 'video', 'audio'] as const) {
    const media = block[kind];
    if (!media) continue;
    const { bytes, text, s3Location } = media.source;
    rejectIf(kind === 'document' && !model.input.includes(kind), "This model doesn't support documents.");
    rejectIf(
      !model.input.includes(kind),
      `This model doesn't support the ${kind} content block that you provided. Update the content block and try again.`,
    );
    if (block.document?.citations?.enabled) {
      rejectIf(inToolResult, 'Citations are not supported in tool result documents.');
      rejectIf(
        !['txt', 'pdf'].includes(media.format),
        'Unsupported document format. Only txt and pdf formats are supported when citations are enabled',
      );
    }
    rejectIf(role !== 'user' && !inToolResult, `A ${kind} block is only allowed in a user message.`);
    rejectIf(
      inToolResult && !model.nested?.includes(kind),
      `This model doesn't support the ${kind} field for user messages. Remove ${kind} and try again.`,
    );
    rejectIf(s3Location && !model.nova, 'The model returned the following errors: source.type: Field required');
    rejectIf(text !== undefined && !block.document?.citations?.enabled, 'A text source needs citations to be enabled.');
    const data =
      bytes === undefined
        ? s3Location
          ? { uri: s3Location.uri }
          : { bytes: Buffer.from(text ?? '') }
        : { bytes: decodeBase64(bytes) };
    seen.media.push({
      kind,
      mime: TYPES[media.format] ?? `${kind}/${media.format}`,
      ...data,
      ...(block.document && { name: block.document.name }),
      inToolResult,
    });
  }
}

export async function checkMedia(model: BedrockModel, seen: Seen): Promise<void> {
  const documents = seen.media.filter(({ kind }) => kind === 'document');
  rejectIf(documents.filter(({ bytes }) => bytes).length > 5, "You can't include more than 5 documents in a request.");
  rejectIf(hasDuplicates(documents.map(({ name }) => name)), "Messages can't contain duplicate document names.");
  rejectIf(count(seen, 'video') > 1, 'Only one video is allowed in a request.');
  rejectIf(!model.claude && !model.nova && count(seen, 'image') > 20, 'too many images and documents');
  if (model.claude) await checkClaudeMedia(model.claude, seen, { imageBase64: 5 * MB, documentsCount: true });
  for (const { kind, mime, bytes } of seen.media) {
    if (!bytes) continue;
    const hasHeader = !/^text\/|pcm|msword|ms-excel|pdf/.test(mime);
    rejectIf(
      hasHeader && !(await matchesType(bytes, mime)),
      `The detected file MIME type does not match the expected type ${mime}.`,
    );
    const uncapped = mime === 'application/pdf' ? model.claude || model.nova : mime === DOCX && model.nova;
    rejectIf(kind === 'document' && !uncapped && bytes.length > 4.5 * MB, 'The maximum document size is 4.5 MB.');
    if (model.claude) continue;
    if (mime === 'application/pdf') await countPdfPages(bytes);
    if (kind !== 'image') continue;
    const { width, height } = await readImage(bytes, WEB_IMAGES);
    rejectIf(
      Math.max(width, height) > 8000 || (!model.nova && bytes.length > 3.75 * MB),
      'The image exceeds 3.75 MB or 8000 x 8000 pixels.',
    );
  }
}
