import CFB from 'cfb';

export interface Streams {
  /** A top-level stream, which is empty when the file has none of that name. */
  get(name: string): Buffer;
  /** How many objects of other programs a Word file holds. */
  pooledObjects: number;
}

export function streamsOf(input: Buffer): Streams {
  const file = CFB.parse(input);
  return {
    get: (name) => Buffer.from(CFB.find(file, `/${name}`)?.content ?? []),
    pooledObjects: file.FullPaths.filter((path) => /^[^/]*\/ObjectPool\/[^/]+\/$/.test(path)).length,
  };
}
