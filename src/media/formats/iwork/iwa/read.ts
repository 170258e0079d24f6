import type { PageSelection } from '../../../../core/page-selection.js';
import { corrupt } from '../../reader.js';
import { blocks, Findings, masterText } from '../content.js';
import type { Application } from '../facts.js';
import type { Message } from './message.js';
import type { ObjectStore } from './objects.js';
import { TYPE, Walker } from './walker.js';

const DOCUMENT_ID = 1;
/** Each application numbers its own kinds of object, so the same number can mean two things. */
const PAGES = { document: 10000, theme: 10001 };
const NUMBERS = { sheet: 2, theme: 12009 };
const PLACEHOLDERS = [7, 12];
const KEYNOTE = { show: 2, slideNode: 4, slide: 5, masterSlide: 6, theme: 10 };
/** The history of a shared document, and the state of its window. */
const NOT_CONTENT = /(OperationStorage|ViewState)[^/]*$/;

export function applicationOf(store: ObjectStore): Application {
  if (store.typeOf(DOCUMENT_ID) === PAGES.document) return 'pages';
  if (!store.objects.has(DOCUMENT_ID)) throw corrupt('iWork', 'it holds no document');
  return store.get(DOCUMENT_ID).references(1).length > 0 ? 'numbers' : 'keynote';
}

export function readIwa(store: ObjectStore, pages: PageSelection | undefined, findings: Findings): string {
  findings.omit('Damaged parts of the file', store.unreadFiles.filter((file) => !NOT_CONTENT.test(file)).length);
  return { pages: readPages, numbers: readNumbers, keynote: readKeynote }[applicationOf(store)](store, findings, pages);
}

/** The body, then what floats over its pages, then any text that neither leads to. */
function readPages(store: ObjectStore, findings: Findings): string {
  const walker = new Walker(store, findings, [PAGES.document, PAGES.theme]);
  const document = store.get(DOCUMENT_ID);
  const known = walker.describeAll([document.reference(4), document.reference(3), document.reference(20)]);
  return blocks([known, walker.describeAll(store.ofType(TYPE.storage).map(({ id }) => id))]);
}

function readNumbers(store: ObjectStore, findings: Findings, pages?: PageSelection): string {
  const walker = new Walker(store, findings, [store.typeOf(DOCUMENT_ID) as number, NUMBERS.sheet, NUMBERS.theme]);
  const sheets = findings.pick([...new Set(store.get(DOCUMENT_ID).references(1))], pages, 'sheet').map(([id]) => {
    // A form is a kind of sheet, and has a sheet's fields inside its first.
    const sheet = store.typeOf(id) === NUMBERS.sheet ? store.get(id) : store.get(id).child(1);
    return blocks([`# ${sheet.text(1)}`, walker.describeAll(sheet.references(2)), walker.describeRest(id)]);
  });
  return blocks(sheets);
}

function readKeynote(store: ObjectStore, findings: Findings, pages?: PageSelection): string {
  const boundaries = [store.typeOf(DOCUMENT_ID) as number, ...Object.values(KEYNOTE)];
  const walker = new Walker(store, findings, boundaries);
  const masters = new Set<number>();
  const slides = findings.pick(slideNodesOf(store), pages, 'slide').map(([node, number]) => {
    const id = store.get(node).reference(2);
    const slide = store.get(id);
    masters.add(slide.reference(17));
    const notes = walker.describe(slide.reference(27));
    const body = walker.describeAll([slide.reference(5), slide.reference(6)].concat(slide.references(7)));
    return findings.slide(number, Boolean(store.get(node).number(4)), blocks([body, walker.describeRest(id)]), notes);
  });
  const onMasters = new Walker(store, new Findings(), [...boundaries, ...PLACEHOLDERS]);
  const shown = [...masters].flatMap((id) => shownBy(store.get(id)));
  return blocks([...slides, masterText(onMasters.describeAll(shown))]);
}

/** A master's drawables, without those that are tagged as samples for a slide to replace. */
function shownBy(master: Message): number[] {
  const samples = new Set(master.children(28).map((entry) => entry.reference(2)));
  return master.references(7).filter((id) => !samples.has(id));
}

/** In the order of the show. Earlier versions have a root above the slides, and an indented slide under another. */
function slideNodesOf(store: ObjectStore): number[] {
  const tree = store.get(store.get(DOCUMENT_ID).reference(2)).child(3);
  const pending = tree.references(tree.references(2).length > 0 ? 2 : 1).reverse();
  const nodes = new Set<number>();
  for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
    if (nodes.has(id)) continue;
    nodes.add(id);
    for (const child of store.get(id).references(1).reverse()) pending.push(child);
  }
  return [...nodes].filter((id) => store.get(id).reference(2));
}
