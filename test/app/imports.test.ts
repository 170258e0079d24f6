import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';

const rows = readFileSync('docs/architecture.md', 'utf8').matchAll(/^\| (`.*\/`) \| .* \| ([a-z, ]*) ?\|$/gm);
const allowed = new Map(
  [...rows].flatMap(([, folders, imports]) =>
    [...folders.matchAll(/`([a-z]+)\/`/g)].map(([, folder]) => [folder, [folder, 'core', ...imports.split(/[, ]+/)]]),
  ),
);

test('each folder imports only what the architecture page says', () => {
  const sources = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts') && file.includes(sep));
  const strays = sources.flatMap((file) => {
    const mayImport = allowed.get(file.split(sep)[0]) ?? [];
    if (mayImport.includes('all')) return [];
    return [...readFileSync(join('src', file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g)]
      .filter(([, path]) => !mayImport.includes(join(dirname(file), path).split(sep)[0]))
      .map(([, path]) => `${file} imports ${path}`);
  });
  expect(sources.length).toBeGreaterThan(0);
  expect(strays).toEqual([]);
});
