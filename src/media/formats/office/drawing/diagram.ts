import { childOf, childrenOf, parseXml } from '../../markup/xml-tree.js';
import type { Archive } from '../convert/archive.js';
import { labelOf } from './text.js';

const MAX_INDENT = 12;

/** SmartArt as a nested list, in which each item lies under its parent. */
export function diagramToMarkdown(archive: Archive, dataPartName: string): string {
  const model = parseXml(archive.get(dataPartName));
  const points = childrenOf(childOf(model, 'ptLst'), 'pt');
  const unlisted = new Map(points.map((point) => [point.attributes.modelId, labelOf(childOf(point, 't'))]));
  const links = childrenOf(childOf(model, 'cxnLst'), 'cxn')
    .map(({ attributes }) => attributes)
    .filter(({ type = 'parOf' }) => type === 'parOf')
    .sort((a, b) => Number(a.srcOrd) - Number(b.srcOrd));
  const children = new Map<string | undefined, (string | undefined)[]>();
  for (const { srcId, destId, parTransId, sibTransId } of links) {
    const list = children.get(srcId) ?? [];
    // The arrows before and after an item may have text too.
    list.push(parTransId, destId, sibTransId);
    children.set(srcId, list);
  }

  const hasParent = new Set([...children.values()].flat());
  const ids = [...unlisted.keys()];
  const pending = [...ids.filter((id) => !hasParent.has(id)), ...ids].map((id) => ({ id, depth: 0 })).reverse();
  const lines: string[] = [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const text = unlisted.get(next.id);
    if (!unlisted.delete(next.id)) continue;
    if (text) lines.push(`${'  '.repeat(Math.min(next.depth, MAX_INDENT))}- ${text}`);
    for (const id of children.get(next.id)?.reverse() ?? []) pending.push({ id, depth: next.depth + (text ? 1 : 0) });
  }
  const layout = points.map((point) => childOf(point, 'prSet')?.attributes.loCatId).find(Boolean);
  return [layout ? `[Diagram (${layout})]` : '[Diagram]', ...lines].join('\n');
}
