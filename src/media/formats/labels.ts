import type { MediaKind } from '../../core/media.js';

/** What the caller or a web server said about a file. Used only where the bytes cannot tell. */
export interface Labels {
  declaredKind?: MediaKind;
  /** A MIME type with any parameters (`charset`, `rate`), or a short format such as `pcm16`. */
  declaredType?: string;
  filename?: string;
  /** Whether it came from an http(s) URL, where HTML is a page to read rather than source code. */
  isDownloaded?: boolean;
}

/** The declared type in lower case, without its parameters. */
export const essenceOf = ({ declaredType = '' }: Labels): string =>
  (declaredType.split(';', 1)[0] as string).trim().toLowerCase();

export function parameterOf({ declaredType = '' }: Labels, name: string): string | undefined {
  for (const parameter of declaredType.toLowerCase().split(';', 16).slice(1)) {
    const [key, value] = parameter.split('=', 2);
    if (key?.trim() === name) return value?.replaceAll('"', '').trim();
  }
  return undefined;
}

export function filenameExtension({ filename = '' }: Labels): string | undefined {
  const dot = filename.lastIndexOf('.');
  return dot < 0 ? undefined : filename.slice(dot + 1).toLowerCase();
}
