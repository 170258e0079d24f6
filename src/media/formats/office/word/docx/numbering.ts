import { ListCounter, type ListLevel, MAX_LIST_LEVELS } from '../../../markup/list-counter.js';
import { childOf, childrenOf, descendantsOf, valueAt, type XmlElement } from '../../../markup/xml-tree.js';
import type { Paragraph } from '../story.js';
import { displayed } from './characters.js';
import { type Format, runFormat, type Styles } from './styles.js';
import { integerOf, switchOf } from './values.js';

interface Level extends ListLevel {
  /** The paragraph style that is numbered at this level. */
  style?: string;
}

/** Lists that share a definition share its count, unless they restart it. */
interface Definition {
  levels: (Level | undefined)[];
  counter: ListCounter;
  /** The numbering style that holds the real definition. */
  link?: string;
}

interface List extends Definition {
  /** By depth. Each applies to the list's first item there. */
  restarts: Map<number, number>;
}

const MAX_TEMPLATE = 255;

const byDepth = (elements: XmlElement[]): (XmlElement | undefined)[] =>
  Array.from({ length: MAX_LIST_LEVELS }, (_, depth) =>
    elements.find(({ attributes }) => Number(attributes.ilvl) === depth),
  );

function levelOf(level: XmlElement | undefined): Level | undefined {
  if (!level) return undefined;
  // A custom format comes first, and its fallback last.
  const format = descendantsOf(level, 'numFmt').at(-1)?.attributes.val ?? 'decimal';
  const template = valueAt(level, 'lvlText')?.slice(0, MAX_TEMPLATE) ?? '';
  return {
    format,
    template: format === 'bullet' ? displayed(template, runFormat(childOf(level, 'rPr'))) : template,
    start: integerOf(valueAt(level, 'start')) ?? 0,
    legal: switchOf(level, 'isLgl'),
    restartedBy: integerOf(valueAt(level, 'lvlRestart')),
    style: valueAt(level, 'pStyle'),
  };
}

/** The labels of numbered paragraphs, as Word displays them. */
export class Numbering {
  private readonly lists = new Map<string | undefined, List>();

  constructor(root: XmlElement | undefined, styles: Styles) {
    const definitions = new Map<string | undefined, Definition>(
      childrenOf(root, 'abstractNum').map((each) => [
        each.attributes.abstractNumId,
        {
          levels: byDepth(childrenOf(each, 'lvl')).map(levelOf),
          counter: new ListCounter(),
          link: valueAt(each, 'numStyleLink'),
        },
      ]),
    );
    const lists = new Map(childrenOf(root, 'num').map((list) => [list.attributes.numId, list]));
    const own = new Map([...lists].map(([id, list]) => [id, definitions.get(valueAt(list, 'abstractNumId'))]));
    for (const [id, list] of lists) {
      const stated = own.get(id);
      const definition = (stated?.link && own.get(styles.named(stated.link).listId)) || stated;
      if (definition) this.lists.set(id, overridden(definition, list));
    }
  }

  /** A paragraph that is deleted or hidden shows a number, but leaves it to the next one. */
  next({ listId, listDepth }: Format, style: string | undefined, counts: boolean): Paragraph {
    const list = listId === undefined || listId === '0' ? undefined : this.lists.get(listId);
    if (!list) return {};
    const stated = listDepth ?? list.levels.findIndex((level) => style !== undefined && level?.style === style);
    const depth = Math.min(Math.max(stated, 0), MAX_LIST_LEVELS - 1);
    const label = (counts ? list.counter : list.counter.copy()).next(list.levels, depth, list.restarts.get(depth));
    if (counts) list.restarts.delete(depth);
    return { label, depth };
  }
}

function overridden({ levels, counter }: Definition, list: XmlElement): List {
  const restarts = new Map<number, number>();
  const own = byDepth(childrenOf(list, 'lvlOverride')).map((override, depth) => {
    const level = levelOf(childOf(override, 'lvl')) ?? levels[depth];
    const start = integerOf(valueAt(override, 'startOverride'));
    if (start === undefined) return level;
    restarts.set(depth, start);
    return level && { ...level, start };
  });
  return { levels: own, counter, restarts };
}
