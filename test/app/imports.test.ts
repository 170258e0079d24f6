import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';

const rows = readFileSync('docs/architecture.md', 'utf8').matchAll(/^\| (`.*\/`) \| .* \| ([a-z, ]*) ?\|$/gm);
const allowed = new Map(
  [...rows].flatMap(([, folders, imports]) =>
    [...folders.matchAll(/`([a-z]+)\/`/g)].map(([, folder]) => [folder, [folder, 'core', ...imports.split(/[, ]+/)]]),
  ),
);

/** Each source file and those that it imports, types included, as paths under src/. */
const imports = new Map(
  readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [
      file,
      [...readFileSync(join('src', file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)\.js'/g)].map(([, path]) =>
        join(dirname(file), `${path}.ts`),
      ),
    ]),
);
const edges = [...imports].flatMap(([file, imported]) => imported.map((other) => [file, other]));

/** What is left of a graph once every node that no circle passes through or between is taken away. */
function circlesIn(graph: string[][]): string[] {
  const [sources, targets] = [0, 1].map((end) => new Set(graph.map((edge) => edge[end])));
  const inner = graph.filter(([from, to]) => targets.has(from) && sources.has(to));
  return inner.length < graph.length ? circlesIn(inner) : [...new Set(inner.map((edge) => edge.join(' imports ')))];
}

test('each folder imports only what the architecture page says', () => {
  const strays = edges.filter(([file, other]) => {
    const mayImport = allowed.get(file.split(sep)[0]) ?? [];
    return file.includes(sep) && !mayImport.includes('all') && !mayImport.includes(other.split(sep)[0]);
  });
  expect(edges.length).toBeGreaterThan(0);
  expect(strays).toEqual([]);
});

test('no files import each other, directly or through others', () => {
  expect(circlesIn(edges)).toEqual([]);
});

test('folders that stand side by side import one way, at every depth', () => {
  const betweenFolders = edges.flatMap((edge) => {
    const [from, to] = edge.map((file) => file.split(sep).slice(0, -1));
    const depth = from.findIndex((name, index) => name !== to[index]);
    return depth >= 0 && depth < to.length ? [[from, to].map((folder) => join(...folder.slice(0, depth + 1)))] : [];
  });
  expect(betweenFolders).toContainEqual([join('gateway', 'operations'), join('gateway', 'routing')]);
  expect(circlesIn(betweenFolders)).toEqual([]);
});

test('a circle is found', () => {
  expect(circlesIn(['ab', 'bc', 'cb', 'cd'].map((edge) => [...edge]))).toEqual(['b imports c', 'c imports b']);
});
