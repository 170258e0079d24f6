import type { MediaKind } from './media.js';

/**
 * The types that a catalog can say a model takes, each with the extension by which catalogs and providers name it.
 * What the gateway can read is a longer list, which belongs to `media/formats/`. A format that is always converted
 * never reaches a provider, and needs no row here.
 */
const EXTENSIONS: Readonly<Record<string, string>> = {
  'image/jpeg': 'jpg',
  'image/png': 'png',
  'image/gif': 'gif',
  'image/webp': 'webp',
  'image/heic': 'heic',
  'image/avif': 'avif',
  'image/tiff': 'tiff',
  'image/bmp': 'bmp',
  'image/svg+xml': 'svg',
  'audio/mpeg': 'mp3',
  'audio/wav': 'wav',
  'audio/flac': 'flac',
  'audio/ogg': 'ogg',
  'audio/mp4': 'm4a',
  'audio/aac': 'aac',
  'audio/webm': 'webm',
  'audio/x-matroska': 'mka',
  'audio/aiff': 'aiff',
  'audio/amr': 'amr',
  'audio/x-caf': 'caf',
  'audio/x-ms-wma': 'wma',
  'audio/pcm': 'pcm',
  'video/mp4': 'mp4',
  'video/quicktime': 'mov',
  'video/webm': 'webm',
  'video/x-matroska': 'mkv',
  'video/x-msvideo': 'avi',
  'video/mpeg': 'mpg',
  'video/mp2t': 'm2ts',
  'video/x-flv': 'flv',
  'video/x-ms-wmv': 'wmv',
  'video/3gpp': '3gp',
  'video/ogg': 'ogv',
  // Video containers that hold only sound.
  'audio/x-msvideo': 'avi',
  'audio/x-flv': 'flv',
  'audio/mp2p': 'mpg',
  'audio/mp2t': 'm2ts',
  'application/pdf': 'pdf',
  'application/msword': 'doc',
  'application/vnd.ms-excel': 'xls',
  'application/vnd.ms-powerpoint': 'ppt',
  'application/vnd.openxmlformats-officedocument.wordprocessingml.document': 'docx',
  'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet': 'xlsx',
  'application/vnd.openxmlformats-officedocument.presentationml.presentation': 'pptx',
  'application/vnd.oasis.opendocument.text': 'odt',
  'application/vnd.oasis.opendocument.spreadsheet': 'ods',
  'application/vnd.oasis.opendocument.presentation': 'odp',
  'application/rtf': 'rtf',
  'application/epub+zip': 'epub',
  'text/plain': 'txt',
  'text/markdown': 'md',
  'text/csv': 'csv',
  'text/tab-separated-values': 'tsv',
  'text/html': 'html',
  'text/xml': 'xml',
  'application/json': 'json',
};

// Reversed, so that the first type with an extension wins.
const TYPES = new Map(
  Object.entries(EXTENSIONS)
    .reverse()
    .map(([mime, extension]) => [extension, mime]),
);

export function isCanonicalMime(mime: string): boolean {
  return Object.hasOwn(EXTENSIONS, mime);
}

export function extensionOf(mime: string): string {
  return (isCanonicalMime(mime) && EXTENSIONS[mime]) || 'bin';
}

export function mimeOfExtension(extension: string): string | undefined {
  return TYPES.get(extension);
}

export function kindOfMime(mime: string): MediaKind {
  const [family] = mime.split('/');
  return family === 'image' || family === 'audio' || family === 'video' ? family : 'document';
}
