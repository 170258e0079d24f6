import { mimeOfExtension } from '../../core/mime.js';
import type { Labels } from './facts.js';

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

export function typeOfFilename({ filename = '' }: Labels): string | undefined {
  const dot = filename.lastIndexOf('.');
  return dot < 0 ? undefined : mimeOfExtension(filename.slice(dot + 1).toLowerCase());
}
