import type { PageSelection } from '../../../../../core/page-selection.js';
import { oneLine } from '../../../markup/one-line.js';
import { childOf, childrenOf, descendantsOf, parseXml, type XmlElement } from '../../../markup/xml-tree.js';
import { corrupt } from '../../../reader.js';
import type { Archive } from '../../convert/archive.js';
import type { Content } from '../../convert/content.js';
import { type Relationship, relationshipsOf, targetsOf } from '../../convert/relationships.js';
import type { FillTest } from '../../drawing/text.js';
import { mainPartOf } from '../../inventory/package-parts.js';
import { Assembly } from '../../word/assembly.js';
import { deckContent, type Slide } from '../deck.js';
import { boxOf } from '../reading-order.js';
import { hasBackdrop, whiteTestOf } from './backdrop.js';
import { readAuthors, readComments } from './comments.js';
import type { Context } from './context.js';
import { readPicture } from './graphics.js';
import { readShapes, shapesIn } from './shapes.js';
import { placeholderOf, Template } from './template.js';

const isOff = (value: string | undefined): boolean => value === '0' || value === 'false';
const treeOf = (root: XmlElement): XmlElement | undefined => childOf(root, 'cSld', 'spTree');

export function readPptx(archive: Archive, pages: PageSelection | undefined): Content {
  const main = mainPartOf(archive);
  if (!main) throw corrupt('PPTX', 'its main part is missing');
  const presentation = parseXml(archive.get(main));
  const { cx, cy } = childOf(presentation, 'sldSz')?.attributes ?? {};
  const assembly = new Assembly(archive);
  const deck: Context = {
    assembly,
    relationships: relationshipsOf(archive, main),
    templates: [],
    area: boxOf(0, 0, Number(cx), Number(cy)),
  };
  const authors = readAuthors(deck);
  const sections = sectionStarts(presentation);
  const templates = new Map<string, Template | undefined>();
  const whiteTests = new Map<Template, FillTest | undefined>();

  /** Many slides share one layout, and it is read once. */
  function templateOf(relationships: Map<string, Relationship> | undefined, type: string): Template | undefined {
    const [part] = relationships ? targetsOf(relationships, type) : [];
    if (part && !templates.has(part))
      templates.set(
        part,
        assembly.optional('layouts', () => new Template(archive, part)),
      );
    return templates.get(part ?? '');
  }

  /** Only for a layout that is white all over, with its master. */
  function whiteTestFor(layout: Template, master: Template): FillTest | undefined {
    if (!whiteTests.has(master)) {
      const test = assembly.optional('themes', () => whiteTestOf(archive, master));
      whiteTests.set(master, test && !hasBackdrop(master.root, test) ? test : undefined);
    }
    const test = whiteTests.get(master);
    if (!whiteTests.has(layout)) whiteTests.set(layout, test && !hasBackdrop(layout.root, test) ? test : undefined);
    return whiteTests.get(layout);
  }

  function open(part: string): [root: XmlElement, relationships: Map<string, Relationship>] {
    const xml = archive.get(part);
    if (!xml) throw new RangeError('The part is missing.');
    assembly.spend(xml.length);
    return [parseXml(xml), relationshipsOf(archive, part)];
  }

  function readNotes(part: string): string[] {
    const [root, relationships] = open(part);
    const footers: string[] = [];
    return [...readShapes(treeOf(root), { assembly, relationships, templates: [], footers }), ...footers];
  }

  function readSlide({ attributes }: XmlElement): Slide {
    const [root, relationships] = open(deck.relationships.get(attributes['r:id'] ?? '')?.target ?? '');
    const layout = templateOf(relationships, 'slideLayout');
    const master = templateOf(layout?.relationships, 'slideMaster');
    const context = { ...deck, relationships, templates: [layout, master].filter((each) => each !== undefined) };
    const comments = readComments(context, authors);
    const test = layout && master && whiteTestFor(layout, master);
    const isWhite = test && !hasBackdrop(root, test) ? test : undefined;
    const footers: string[] = [];
    const shapes = readShapes(treeOf(root), { ...context, comments, footers, isWhite });
    const background = descendantsOf(childOf(root, 'cSld', 'bg'), 'blip');
    const shown = isOff(root.attributes.showMasterSp)
      ? []
      : [layout, isOff(layout?.root.attributes.showMasterSp) ? undefined : master];
    const section = sections.get(attributes.id);
    return {
      blocks: [
        ...(section ? [`[Section: ${section}]`] : []),
        ...shapes,
        ...background.map((blip) => readPicture(blip, 'background', context)),
        ...[...comments.values()].flat(),
      ],
      notes: targetsOf(relationships, 'notesSlide').flatMap(
        (part) => assembly.optional('notes', () => readNotes(part)) ?? [],
      ),
      recurring: [...footers, ...shown.flatMap((template) => (template ? textShownBy(template, deck) : []))],
      isHidden: isOff(root.attributes.show),
    };
  }

  const slides = childrenOf(childOf(presentation, 'sldIdLst'), 'sldId');
  return deckContent(slides, pages, assembly, (slide) => assembly.optional('slides', () => readSlide(slide)));
}

/** Its placeholders hold prompts, which no slide shows, and its shapes without words are decoration. */
function textShownBy(template: Template, deck: Context): string[] {
  const shapes = shapesIn(treeOf(template.root));
  template.text ??= readShapes(
    {
      ...template.root,
      children: shapes.filter((shape) => !placeholderOf(shape) && descendantsOf(shape, 'r').length > 0),
    },
    { ...deck, relationships: template.relationships },
  );
  deck.assembly.spend(shapes.length + template.text.length);
  return template.text;
}

/** The names of sections, by the id of their first slide. A lone section says nothing. */
function sectionStarts(presentation: XmlElement): Map<string | undefined, string> {
  const sections = descendantsOf(presentation, 'section');
  if (sections.length < 2) return new Map();
  return new Map(
    sections.map((section) => [
      childOf(section, 'sldIdLst', 'sldId')?.attributes.id ?? '',
      oneLine(section.attributes.name ?? ''),
    ]),
  );
}
