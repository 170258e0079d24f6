import { invalidRequest } from '../core/errors.js';
import { isObject, type JsonObject } from '../core/json.js';
import type { Attachment, Detail, MediaKind, MediaSource, ViewingHints } from '../core/media.js';
import { type PageSelection, parsePageSelection } from '../core/page-selection.js';
import type { Splice } from '../core/spliced-json.js';
import { locatorAt, optionalString, quoted } from './fields.js';

const DETAILS = new Map<string, Detail | undefined>([
  ['auto', undefined],
  ['low', 'low'],
  ['medium', 'medium'],
  ['high', 'high'],
  ['original', 'original'],
  ['ultra_high', 'original'],
]);
const MAX_FPS = 24;

/** Some clients put a URL where the id belongs. */
export function sourceOfFileId(id: string): MediaSource {
  return id.includes(':') ? { type: 'locator', value: id } : { type: 'file', id };
}

/** An id works wherever a URL does. */
export function sourceOfLocator(value: string | Splice): MediaSource {
  const isId = typeof value === 'string' && value.length <= 64 && /^file[-_][\w-]+$/.test(value);
  return isId ? { type: 'file', id: value } : { type: 'locator', value };
}

/** Reads the object that holds a file, under any of the names that OpenAI's two APIs and their imitators use. */
export function decodeAttachment(file: JsonObject, param: string, declaredKind: MediaKind | undefined): Attachment {
  const given = [file.url, file.file_data, file.data, file.file_url];
  // An empty string is an empty file, unless another field has more.
  const locator = given.find(Boolean) ?? given.find((value) => value === '');
  const hasOnlyId = !locator && typeof file.file_id === 'string';
  return {
    type: 'attachment',
    param,
    source: hasOnlyId ? sourceOfFileId(file.file_id as string) : sourceOfLocator(locatorAt(locator, param)),
    declaredKind,
    declaredType: optionalString(file.format ?? file.mime_type),
    filename: optionalString(file.filename ?? file.document_name),
    pages: decodePages(file.pages, param),
    hints: decodeHints(file, param),
  };
}

export function decodePages(value: unknown, param: string): PageSelection | undefined {
  if (value == null) return undefined;
  const isSpelt = [value].flat().every((each) => typeof each === 'string' || typeof each === 'number');
  const selection = isSpelt ? parsePageSelection(String(value)) : undefined;
  if (selection) return selection;
  throw invalidRequest(param, `has the pages ${quoted(value)}. Write them as "3-7,10", counted from 1.`);
}

/** Reads `detail`, `media_resolution`, `video_metadata` and `processing` from the object that holds a file. */
export function decodeHints(file: JsonObject, param: string): ViewingHints {
  const video = isObject(file.video_metadata) ? file.video_metadata : file;
  const hints: ViewingHints = {
    detail: decodeDetail(file.media_resolution ?? file.detail, param),
    fps: decodeFps(video.fps, param),
    startSeconds: decodeOffset(video.start_offset ?? video.startOffset, param),
    endSeconds: decodeOffset(video.end_offset ?? video.endOffset, param),
    processing: file.processing === 'static' || file.processing === 'agentic' ? file.processing : undefined,
  };
  if (hints.endSeconds !== undefined && hints.endSeconds <= (hints.startSeconds ?? 0)) {
    throw invalidRequest(param, 'has an end_offset that is not after its start_offset.');
  }
  return hints;
}

function decodeDetail(value: unknown, param: string): Detail | undefined {
  if (value == null) return undefined;
  const level = isObject(value) ? value.level : value;
  const name = typeof level === 'string' ? level.toLowerCase().replace('media_resolution_', '') : '';
  if (!DETAILS.has(name))
    throw invalidRequest(param, `has the detail ${quoted(level)}. Use auto, low, medium, high or original.`);
  return DETAILS.get(name);
}

function decodeFps(value: unknown, param: string): number | undefined {
  if (value == null) return undefined;
  if (typeof value === 'number' && value > 0 && value <= MAX_FPS) return value;
  throw invalidRequest(param, `has an fps that is not a number above 0 and up to ${MAX_FPS}.`);
}

function decodeOffset(value: unknown, param: string): number | undefined {
  if (value == null) return undefined;
  const seconds = typeof value === 'string' ? Number(value.replace(/s$/, '')) : value;
  if (typeof seconds === 'number' && Number.isFinite(seconds) && seconds >= 0) return seconds;
  throw invalidRequest(param, 'has an offset that is not a number of seconds, such as "10s".');
}
