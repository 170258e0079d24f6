// Rewrites the table in docs/media.md from the formats' examples and the planner.
// With --check, fails if it is out of date. Run it after a build.
import { readFileSync, writeFileSync } from 'node:fs';
import { readConfigText } from '../dist/app/read-config.js';
import { ModelDirectory } from '../dist/gateway/routing/models.js';
import { FORMATS } from '../dist/media/formats/list.js';
import { formatOf } from '../dist/media/formats/lookup.js';
import { plan } from '../dist/media/plan/plan.js';

const PAGE = new URL('../docs/media.md', import.meta.url);
const MODELS = {
  Claude: 'anthropic/claude-sonnet-5-5',
  Gemini: 'gemini/gemini-3.8-flash',
  'Claude on Bedrock': 'bedrock/us.anthropic.claude-sonnet-5-5',
  Nova: 'bedrock/us.amazon.nova-2-lite-v1:0',
  GPT: 'openai/gpt-5.5',
  Grok: 'xai/grok-4.7',
  Mistral: 'mistral/mistral-medium-latest',
  Cohere: 'cohere/command-a-vision-07-2025',
};
const FILES = FORMATS.flatMap(({ examples }) =>
  Object.entries(examples).map(([label, facts]) => [label, { ...facts, bytes: 1e6 }]),
);

const config = readConfigText('', {});
const models = new ModelDirectory(config);

function outcome(facts, model) {
  const { profile } = models.target(model);
  const { limits } = config.media;
  const context = { profile, policy: config.media, limits, textBytes: 0, canTranscribe: true, canOcr: true };
  const [{ tasks }] = plan([{ facts, attachment: { hints: {} } }], context);
  const unpacking = formatOf(facts.mime).unpack?.(facts, { limits: {} }) ?? [];
  return tasks
    ? tasks
        .concat(unpacking)
        .flatMap((task) => productOf(task, facts) ?? [])
        .join(' + ')
    : 'refused';
}

function productOf(task, { pages }) {
  if (task.do === 'pass') return 'as is';
  if (task.recipe?.maxPages < pages) return `${task.recipe.maxPages} pages, then text`;
  return (task.converter ?? task).produces;
}

// Files that fare alike on every model share a row.
const rows = new Map();
for (const [label, facts] of FILES) {
  const cells = Object.values(MODELS).map((model) => outcome(facts, model));
  const key = `${facts.kind} ${cells}`;
  rows.set(key, { labels: [...(rows.get(key)?.labels ?? []), label], cells });
}
const line = (cells) => `| ${cells.join(' | ')} |`;
const table = [
  line(['File', ...Object.keys(MODELS)]),
  line(Array(Object.keys(MODELS).length + 1).fill('---')),
  ...[...rows.values()].map(({ labels, cells }) => line([labels.join(', '), ...cells])),
  '',
  `The columns are ${Object.values(MODELS)
    .map((model) => `\`${model}\``)
    .join(', ')}.`,
].join('\n');

const page = readFileSync(PAGE, 'utf8');
const updated = page.replace(/(<!-- support table -->\n).*?(<!-- end of support table -->)/s, `$1${table}\n$2`);
if (!process.argv.includes('--check')) writeFileSync(PAGE, updated);
else if (updated !== page) throw new Error('docs/media.md is out of date. Run: npm run generate');
