import { oneLine } from '../../../markup/one-line.js';
import { byAuthor } from '../../../markup/runs.js';
import { childOf, childrenOf, descendantsOf, parseXml, textOf, type XmlElement } from '../../../markup/xml-tree.js';
import { targetsOf } from '../../convert/relationships.js';
import type { Context } from './context.js';
import { readText } from './text.js';

type Authors = Map<string | undefined, string | undefined>;

/** Those of both the old and the modern comments. `context` is the presentation's. */
export function readAuthors({ assembly, relationships }: Context): Authors {
  const parts = [...targetsOf(relationships, 'commentAuthors'), ...targetsOf(relationships, 'authors')];
  const authors = parts.flatMap((part) =>
    childrenOf(assembly.optional('the authors of comments', () => parseXml(assembly.archive.get(part)))),
  );
  return new Map(authors.map(({ attributes }) => [attributes.id, attributes.name]));
}

/** A slide's comments and their replies, by the id of the shape that they are about, if any. */
export function readComments(context: Context, authors: Authors): Map<string | undefined, string[]> {
  const { assembly, relationships } = context;
  const written = (comment: XmlElement, what: string): string => {
    const text = textOf(childOf(comment, 'text')) || readText(childOf(comment, 'txBody'), context).join(' ');
    const kind = comment.attributes.status === 'resolved' ? `resolved ${what}` : what;
    const whole = `[${byAuthor(kind, authors.get(comment.attributes.authorId))}: ${oneLine(text)}]`;
    assembly.spend(whole.length);
    return whole;
  };
  const byShape = new Map<string | undefined, string[]>();
  for (const part of new Set(targetsOf(relationships, 'comments'))) {
    assembly.spend(assembly.archive.get(part)?.length ?? 0);
    const list = assembly.optional('comments', () => parseXml(assembly.archive.get(part)));
    for (const comment of childrenOf(list, 'cm')) {
      const shape = ['spMk', 'picMk', 'graphicFrameMk', 'grpSpMk'].flatMap((name) => descendantsOf(comment, name))[0];
      const replies = descendantsOf(comment, 'reply').map((reply) => written(reply, 'reply'));
      const threads = byShape.get(shape?.attributes.id) ?? [];
      threads.push([written(comment, 'comment'), ...replies].join(' '));
      byShape.set(shape?.attributes.id, threads);
    }
  }
  return byShape;
}
