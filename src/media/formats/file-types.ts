/**
 * Canonical MIME types, each with its usual extension, and then any other extensions or types that people and servers
 * use for it. Where two types share an extension, it stands for the first.
 */
export type FileTypes = Readonly<Record<string, readonly [extension: string, ...synonyms: string[]]>>;

export function extensionIn(types: FileTypes, mime: string): string {
  return (Object.hasOwn(types, mime) && types[mime]?.[0]) || 'bin';
}

export function typeIn(types: FileTypes, extension: string | undefined): string | undefined {
  return Object.keys(types).find((mime) => types[mime]?.[0] === extension);
}
