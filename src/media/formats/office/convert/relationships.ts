import { posix } from 'node:path';
import { unescape as unescapePercents } from 'node:querystring';
import { childrenOf, parseXml } from '../../markup/xml-tree.js';
import type { Archive } from './archive.js';

export interface Relationship {
  /** The last word of the type's URI, such as `image`, which strict and transitional files share. */
  type: string;
  /** The name of a part in the archive, or an address when external. */
  target: string;
  external: boolean;
}

/** An OOXML part's relationships, by id. The package's own are those of the part named ''. */
export function relationshipsOf(archive: Archive, part: string): Map<string, Relationship> {
  const list = parseXml(archive.get(resolvePart(archive, part, `_rels/${posix.basename(part)}.rels`)));
  return new Map(
    childrenOf(list, 'Relationship').map(({ attributes: { Id = '', Type = '', Target = '', TargetMode } }) => {
      const external = TargetMode === 'External';
      return [
        Id,
        { type: posix.basename(Type), target: external ? Target : resolvePart(archive, part, Target), external },
      ];
    }),
  );
}

/** The names of the parts that are related in one way. */
export const targetsOf = (relationships: Map<string, Relationship>, type: string): string[] =>
  [...relationships.values()].filter((each) => each.type === type && !each.external).map(({ target }) => target);

const namesByLowerCase = new WeakMap<Archive, Map<string, string>>();

/** The entry that a reference in the part `from` means. Writers differ in slashes, percent signs and case. */
export function resolvePart(archive: Archive, from: string, reference: string): string {
  const name = posix.resolve('/', posix.dirname(from), reference.replaceAll('\\', '/')).slice(1);
  if (archive.has(name)) return name;
  const names = namesByLowerCase.get(archive) ?? new Map([...archive.keys()].map((key) => [folded(key), key]));
  namesByLowerCase.set(archive, names);
  return names.get(folded(name)) ?? name;
}

const folded = (name: string): string => unescapePercents(name).toLowerCase();
