import { countPdfPages, decodeBase64, MB, matchesType } from '../media.js';
import { rejectIf } from '../rejection.js';
import { count } from '../seen.js';
import type { Seen, SeenMedia } from '../types.js';
import { FILE_URI_PREFIX } from './files.js';
import type { Part } from './shape.js';

export type Host = 'gemini' | 'vertex';

const TYPES = {
  gemini: [
    /^image\/(png|jpeg|webp|heic|heif)$/,
    /^audio\/(wav|mp3|mpeg|aiff|aac|ogg|flac|m4a|opus|webm|l16|alaw|mulaw)$/,
    /^video\/(mp4|mpeg|mpg|mov|quicktime|avi|x-flv|webm|wmv|3gpp)$/,
    /^text\/|^application\/(pdf|json|msword|vnd\.(ms-|openxmlformats-officedocument\.|oasis\.opendocument\.).+)$/,
  ],
  vertex: [
    /^image\/(png|jpeg|webp|heic|heif)$/,
    /^audio\/(x-aac|flac|mp3|m4a|mpeg|mpga|mp4|ogg|pcm|wav|webm)$/,
    /^video\/(mp4|mpeg|mpegs|mpg|quicktime|x-flv|webm|wmv|3gpp)$/,
    /^(application\/pdf|text\/plain)$/,
  ],
};
const LIMITS = {
  gemini: { image: 3600, audio: Infinity, video: 10, pages: 1000, youtube: 10 },
  vertex: { image: 3000, audio: 1, video: 10, pages: 3000, youtube: 1 },
};
const YOUTUBE = /^https:\/\/(www\.youtube\.com\/watch\?v=|youtu\.be\/)/;
const HEADERLESS = /l16|law|pcm/;

export function readMedia({ inlineData, fileData }: Part, inToolResult: boolean): SeenMedia[] {
  const mime = inlineData?.mimeType ?? fileData?.mimeType ?? '';
  const kind = (['image', 'audio', 'video'] as const).find((kind) => mime.startsWith(`${kind}/`)) ?? 'document';
  // Protobuf's JSON takes the URL-safe alphabet too.
  const base64 = inlineData?.data.replaceAll('-', '+').replaceAll('_', '/');
  if (base64 !== undefined) return [{ kind, mime, bytes: decodeBase64(base64), inToolResult }];
  return fileData
    ? [{ kind: YOUTUBE.test(fileData.fileUri) ? 'video' : kind, mime, uri: fileData.fileUri, inToolResult }]
    : [];
}

export async function checkMedia(host: Host, version: number, seen: Seen): Promise<void> {
  const limits = LIMITS[host];
  for (const kind of ['image', 'audio', 'video'] as const) {
    rejectIf(count(seen, kind) > limits[kind], `At most ${limits[kind]} ${kind} files are allowed in a request.`);
  }
  rejectIf(seen.media.filter(({ uri = '' }) => YOUTUBE.test(uri)).length > limits.youtube, 'Too many YouTube links.');
  const linkedImages = seen.media.filter(({ kind, uri }) => kind === 'image' && uri?.startsWith('http'));
  rejectIf(host === 'vertex' && linkedImages.length > 10, 'At most 10 images may be given by URL.');
  for (const media of seen.media) {
    const { kind, mime, bytes, uri, inToolResult } = media;
    const anyVideo = mime === 'video/*' && YOUTUBE.test(uri ?? '');
    const unsupported = `Unsupported MIME type: ${mime}`;
    rejectIf((mime || bytes) && !anyVideo && !TYPES[host].some((types) => types.test(mime)), unsupported);
    rejectIf(version < 3 && /msword|vnd\./.test(mime), unsupported);
    rejectIf(
      inToolResult && !/^(image\/(png|jpeg|webp)|application\/pdf|text\/plain)$/.test(mime),
      `${unsupported} in function_response.parts`,
    );
    if (!bytes) checkReference(host, media);
    else if (mime === 'application/pdf')
      rejectIf(
        (await countPdfPages(bytes)) > limits.pages,
        `The document exceeds the supported page limit of ${limits.pages}.`,
      );
    else if (kind !== 'document' && !HEADERLESS.test(mime))
      rejectIf(!(await matchesType(bytes, mime)), `Unable to process input ${kind}.`);
    const capped = host === 'vertex' && (kind === 'image' || mime === 'text/plain');
    rejectIf(capped && bytes && bytes.length > 7 * MB, `The inline ${kind} exceeds 7 MB.`);
  }
}

function checkReference(host: Host, { kind, mime, uri = '', inToolResult }: SeenMedia): void {
  if (host === 'vertex') {
    rejectIf(!mime, 'Unable to submit request because it has an empty mimeType parameter in fileData.');
    rejectIf(!/^(gs|https?):\/\//.test(uri), 'Invalid or unsupported file uri.');
    return;
  }
  rejectIf(inToolResult, 'Invalid JSON payload received. Unknown name "fileData" in function_response.parts');
  if (uri.startsWith(`${FILE_URI_PREFIX}files/`)) return;
  rejectIf(!uri.startsWith('https://') || kind === 'audio' || /hei[cf]/.test(mime), 'Invalid or unsupported file uri.');
}
