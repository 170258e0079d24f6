import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vitest/config';

const ROOT = dirname(fileURLToPath(import.meta.url));
const withSlashes = (path: string) => path.replaceAll(sep, '/');
const DIST = withSlashes(join(ROOT, 'dist/'));

/** An import of src/ gets the built file, which Node loads itself. The playground is built only for browsers. */
const builtSources: Plugin = {
  name: 'built-sources',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith('.')) return;
    const path = withSlashes(relative(ROOT, resolve(dirname(importer), specifier)));
    if (path.startsWith('src/') && !path.startsWith('src/playground/')) return DIST + path.slice('src/'.length);
  },
};

export default defineConfig({
  plugins: [builtSources],
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    setupFiles: ['test/support/leak-check.ts', 'test/support/patience.ts'],
    server: { deps: { external: [new RegExp(`^${DIST.replace(/[^\w/]/g, '\\$&')}`)] } },
    forceRerunTriggers: [withSlashes(join(ROOT, 'src/**'))],
    // The default leaves one core free, though many tests only wait.
    maxWorkers: Math.max(2, availableParallelism()),
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 5000 } },
    // Cloud SDKs must never look for a metadata server.
    env: { AWS_EC2_METADATA_DISABLED: 'true', METADATA_SERVER_DETECTION: 'none' },
  },
});
