// Rewrites the table in docs/media.md from the planner. With --check, fails if it is out of date. Run it after a build.
import { readFileSync, writeFileSync } from 'node:fs';
import { readConfigText } from '../dist/app/read-config.js';
import { extensionOf, mimeOfExtension } from '../dist/core/mime.js';
import { ModelDirectory } from '../dist/gateway/routing/models.js';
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
const OUTCOMES = {
  pass: 'as is',
  strip: 'metadata removed',
  convertImage: 'JPEG or PNG',
  trimPdf: 'rewritten PDF',
  pdfToText: 'text and page images',
  officeToMarkdown: 'Markdown',
  decodeText: 'text',
  convertAudio: 'transcoded',
  convertVideo: 'transcoded',
  extractFrames: 'frames',
  transcribe: 'transcript',
};

const file = (kind, type, facts) => ({ kind, mime: mimeOfExtension(type) ?? type, bytes: 1e6, ...facts });
const image = (type, facts) => file('image', type, { width: 1600, height: 1200, orientation: 1, pages: 1, ...facts });
const pdf = (facts) => file('pdf', 'pdf', { pages: 10, filters: [], ...facts });
const each = (types, make) => types.map((type) => [extensionOf(mimeOfExtension(type) ?? type), make(type)]);
const FILES = [
  ...each(['jpg', 'png', 'webp', 'gif', 'avif', 'tiff', 'bmp', 'svg'], image),
  ['camera jpg', image('jpg', { metadata: true })],
  ['iPhone heic', image('heic', { metadata: true })],
  ['pdf', pdf()],
  ['pdf with an owner password', pdf({ encrypted: true })],
  ['pdf of 300 pages', pdf({ pages: 300 })],
  ...each(['docx', 'xlsx', 'doc', 'xls', 'pptx', 'ppt', 'odt', 'ods', 'odp', 'rtf', 'epub'], (type) =>
    file('office', type),
  ),
  ...each(['txt', 'csv', 'html', 'json'], (type) => file('text', type, { encoding: 'utf-8', tokens: 1000 })),
  ...each(['mp3', 'wav', 'm4a', 'ogg', 'flac', 'amr', 'pcm'], (type) => file('audio', type, { seconds: 30 })),
  ...each(['mp4', 'mov', 'video/webm', 'mkv', 'avi'], (type) => file('video', type, { seconds: 30, sound: true })),
];

const config = readConfigText('', {});
const models = new ModelDirectory(config);

function outcome(facts, model) {
  const { profile } = models.target(model);
  const context = { profile, policy: config.media, limits: config.media.limits, textBytes: 0, canTranscribe: true };
  const [{ tasks }] = plan([{ facts, attachment: { hints: {} } }], context);
  const name = (task) =>
    task.recipe?.maxPages < facts.pages ? `${task.recipe.maxPages} pages, then text` : OUTCOMES[task.do];
  return tasks ? tasks.flatMap((task) => name(task) ?? []).join(' + ') : 'refused';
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
