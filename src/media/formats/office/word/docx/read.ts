import { parseXml, type XmlElement } from '../../../markup/xml-tree.js';
import { corrupt } from '../../../reader.js';
import type { Archive } from '../../convert/archive.js';
import type { Content } from '../../convert/content.js';
import { type Relationship, relationshipsOf, targetsOf } from '../../convert/relationships.js';
import { Assembly } from '../assembly.js';
import { type AnnotationPart, Annotations } from './annotations.js';
import { Bindings } from './bindings.js';
import type { Scope } from './context.js';
import { Numbering } from './numbering.js';
import { Styles } from './styles.js';
import { openStory, readNodes, readStory } from './text.js';

const USUAL_MAIN_PART = /^word\/document\d*\.xml$/i;
/** A page colour, or a drawing behind the text. */
const BACKDROPS = [':background ', 'behindDoc="1"', 'behindDoc="true"', 'z-index:-'];

export function readDocx(archive: Archive): Content {
  const assembly = new Assembly(archive);
  const linksOf = (part: string): Map<string, Relationship> =>
    assembly.optional('links and pictures', () => relationshipsOf(archive, part)) ?? new Map();
  const main =
    targetsOf(linksOf(''), 'officeDocument').find((part) => archive.has(part)) ??
    [...archive.keys()].find((part) => USUAL_MAIN_PART.test(part));
  if (!main) throw corrupt('DOCX', 'its main part is missing');
  const relationships = linksOf(main);

  /** Where no relationship names a part, it may still be there under its usual name. */
  const partsOf = (type: string): string[] => {
    const usual = new RegExp(`^word/${type}\\d*\\.xml$`);
    const related = targetsOf(relationships, type);
    return related.length > 0 ? [...new Set(related)] : [...archive.keys()].filter((part) => usual.test(part));
  };
  const rootOf = (type: string, part = partsOf(type)[0] ?? ''): XmlElement | undefined =>
    assembly.optional(type, () => parseXml(archive.get(part)));
  const margins = [...partsOf('header'), ...partsOf('footer')];
  const styles = new Styles(rootOf('styles'));
  const scope: Scope = {
    assembly,
    styles,
    numbering: new Numbering(rootOf('numbering'), styles),
    annotations: new Annotations(assembly),
    bindings: new Bindings(assembly),
    relationships,
    marks: {},
    format: {},
    hasBackdrop: [main, ...margins].some((part) => BACKDROPS.some((sign) => archive.get(part)?.includes(sign))),
  };
  const open = (type: string, part = partsOf(type)[0]): AnnotationPart => {
    const own = { ...scope, relationships: part ? linksOf(part) : relationships };
    return { root: rootOf(type, part), read: ({ children }) => readStory(children, own) };
  };
  scope.annotations.addComments(open('comments'), rootOf('commentsExtended'));
  scope.annotations.addNotes('footnote', open('footnotes'));
  scope.annotations.addNotes('endnote', open('endnotes'));

  const body = openStory(scope);
  const rest = parseXml(archive.get(main), (element, parent) => {
    if (parent.name === 'body') readNodes([element], body);
    return parent.name === 'body';
  });
  readNodes(rest.children, body);
  body.fields.endAll();
  for (const part of margins) {
    const { root, read } = open('headers or footers', part);
    if (root) assembly.addMargin(read(root));
  }
  scope.annotations.finish(body.story);
  return assembly.content(body.story.finish());
}
