import { childOf, childrenOf, descendantsOf, parseXml, type XmlElement } from '../../../markup/xml-tree.js';
import { corrupt } from '../../../reader.js';
import type { Archive } from '../../convert/archive.js';
import type { Content } from '../../convert/content.js';
import { Assembly } from '../assembly.js';
import { type Scope, withMarks } from './context.js';
import { controlsOf } from './forms.js';
import { Lists } from './lists.js';
import { Revisions } from './revisions.js';
import { isFilled, Styles } from './styles.js';
import { readStory } from './text.js';

/** A drawing behind the text. */
const BACKDROP = 'run-through="background"';

export function readOdt(archive: Archive): Content {
  if (!archive.has('content.xml')) throw corrupt('ODT', 'its main part is missing');
  const assembly = new Assembly(archive);
  const content = parseXml(archive.get('content.xml'));
  const shared = assembly.optional('styles, headers and footers', () => parseXml(archive.get('styles.xml')));
  const hasBackdrop =
    ['content.xml', 'styles.xml'].some((part) => archive.get(part)?.includes(BACKDROP)) ||
    descendantsOf(shared, 'page-layout-properties').some(isFilled);
  const noteCounts = { footnote: 0, endnote: 0 };
  const scopeOf = (part: XmlElement | undefined): Scope => ({
    assembly,
    styles: new Styles(shared, part),
    lists: new Lists(shared, part),
    revisions: new Revisions(part),
    controls: controlsOf(part),
    noteCounts,
    marks: {},
    hasBackdrop,
  });

  const scope = scopeOf(content);
  const body = readStory(childrenOf(content, 'body'), scope);
  const pages = scopeOf(shared);
  for (const margin of childrenOf(childOf(shared, 'master-styles'), 'master-page').flatMap((page) =>
    childrenOf(page),
  )) {
    assembly.addMargin(readStory([margin], withMarks(pages, { hidden: margin.attributes.display === 'false' })));
  }
  return assembly.content([...body, ...unplaced(scope), ...unplaced(pages)]);
}

/** The deletions and comments that the text gave no place to. */
function unplaced(scope: Scope): string[] {
  const { revisions } = scope;
  const deletions = revisions
    .untaken()
    .flatMap(({ change, content }) => readStory(content, withMarks(scope, { change })));
  return [...deletions, ...readStory(revisions.stillWaiting(), scope)];
}
