// The whole benchmark, in one go and on loopback. It needs Linux, wrk, nginx, redis-server and ffmpeg.
// Usage: npm run bench -- [--seconds 3] [--only main,providers,startup,...] [--write]
// With --write, the results replace those in docs/performance.md, and its chart is drawn again.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { compare, otherProviders } from './compare.js';
import { drawChart } from './rig/chart.js';
import { startUpstream } from './rig/servers.js';

const PAGE = new URL('../docs/performance.md', import.meta.url);
const SCENARIOS = ['conversation', 'conversions', 'documents', 'busy-pool', 'streams', 'scale', 'flood', 'startup'];

const options = { seconds: { type: 'string', default: '3' }, only: { type: 'string' }, write: { type: 'boolean' } };
const { values } = parseArgs({ options });
const seconds = Number(values.seconds);
const isWanted = (name) => values.only?.split(',').includes(name) ?? true;

const figure = (value) =>
  typeof value === 'number'
    ? value.toLocaleString('en-US', value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 })
    : value;

function table({ columns, rows, method }) {
  const lines = [columns, columns.map(() => '---'), ...rows.map((row) => row.map(figure))].map(
    (cells) => `| ${cells.join(' | ')} |`,
  );
  return [lines.join('\n'), method].filter(Boolean).join('\n\n');
}

/** Prints a result, and with --write puts it between its two markers in the page. */
function report(name, text) {
  console.log(`\n## ${name}\n\n${text}`);
  if (!values.write) return;
  const slot = new RegExp(`(<!-- ${name} -->\n).*?(<!-- end -->)`, 's');
  writeFileSync(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(slot, (_whole, opening, closing) => `${opening}${text}\n${closing}`),
  );
}

const upstream = await startUpstream();
if (isWanted('main')) {
  const { tables, bars } = await compare(upstream, seconds);
  const memory = Math.round(totalmem() / 2 ** 30);
  report(
    'machine',
    `${availableParallelism()} cores of an ${cpus()[0].model}, ${memory} GB, Linux, Node ${process.versions.node}.`,
  );
  for (const [name, result] of Object.entries(tables)) report(name, table(result));
  if (values.write) writeFileSync(new URL('performance.svg', PAGE), drawChart(bars));
}
if (isWanted('providers')) report('providers', table(await otherProviders(upstream, seconds)));
for (const name of SCENARIOS.filter(isWanted)) {
  const { run } = await import(`./scenarios/${name}.js`);
  report(name, table(await run(upstream)));
}
process.exit();
