import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../rig/servers.js';
import { filePart, pdf } from '../rig/workloads.js';
import { ask, median, postConverted, withGateway } from './support/measuring.js';

const MODEL = 'anthropic/reads-all-text';
const ROUNDS = 5;

async function newPdfs(pages) {
  const bytes = await pdf(pages);
  return () => filePart('application/pdf', Buffer.concat([bytes, Buffer.from(`\n%${randomUUID()}\n`)]));
}

function newArchives(members) {
  const folder = join(scratch, `members-${members}`);
  mkdirSync(folder);
  return () => {
    for (let index = 0; index < members; index++)
      writeFileSync(join(folder, `${index}.txt`), `${randomUUID()}\n`.repeat(50));
    return filePart('application/gzip', execFileSync('tar', ['-czf', '-', '-C', folder, '.']));
  };
}

const CASES = {
  'Pages of a PDF, as text': [newPdfs, 'extract-text'],
  'Text files of 2 KB in a tar.gz': [newArchives, 'unpack'],
};

async function cpuMsFor(gateway, part, action) {
  const before = gateway.cpuMs();
  await postConverted(gateway, ask([part], MODEL), action);
  return gateway.cpuMs() - before;
}

export async function run(upstream) {
  const rows = [];
  await withGateway(upstream, { catalog: { [MODEL]: { input: ['text'], contextTokens: 1e8 } } }, async (gateway) => {
    for (const [name, [prepare, action]] of Object.entries(CASES)) {
      const sizes = [await prepare(100), await prepare(1000)];
      const costs = [[], []];
      for (let round = 0; round <= ROUNDS; round++) {
        for (const [index, next] of sizes.entries()) costs[index].push(await cpuMsFor(gateway, next(), action));
      }
      const [small, large] = costs.map((each) => median(each.slice(1)));
      rows.push([name, small, large, large / small]);
    }
  });
  return {
    columns: ['Document', '100, CPU ms', '1,000, CPU ms', 'Times as much'],
    rows,
    method: `The whole request with its converter processes, for a file never seen before. Each figure is the median of ${ROUNDS} alternating rounds, after one to warm up.`,
  };
}
