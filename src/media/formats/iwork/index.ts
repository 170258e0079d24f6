import { formatBytes } from '../../../core/units.js';
import { unsupported } from '../../capacity/mismatch.js';
import type { ChildTask } from '../../run/child-task.js';
import { childConverter, conversion } from '../../run/converter.js';
import { startsWith } from '../detectors.js';
import type { Detector, Format } from '../format.js';
import { filenameExtension } from '../labels.js';
import { unzippedSize, ZIP_SIGNATURE } from '../office/inspect/zip.js';
import { forbidden, pastLimit } from '../part-plan.js';
import { IWORK_TYPES, type IworkFacts } from './facts.js';
import type { identifyIwork } from './open.js';
import { IworkPackage } from './package.js';
import type { iworkToMarkdown } from './to-markdown.js';

const MAX_PICTURES = 20;

const IDENTIFY: ChildTask<typeof identifyIwork> = {
  name: 'identifyIwork',
  module: new URL('./open.js', import.meta.url),
};

const TO_MARKDOWN = childConverter<typeof iworkToMarkdown>({
  name: 'iworkToMarkdown',
  module: new URL('./to-markdown.js', import.meta.url),
  produces: 'Markdown',
});

const detector: Detector<IworkFacts> = {
  evidence: 'signature',
  name: 'iWork',
  matches: async ({ head, reader }) =>
    startsWith(head, ZIP_SIGNATURE) && (await IworkPackage.open(reader)) !== undefined,
  async inspect({ payload, reader }, runInChild) {
    const { entries } = (await IworkPackage.open(reader)) as IworkPackage;
    const mime = IWORK_TYPES[await runInChild(IDENTIFY, payload, {})];
    return { kind: 'iwork', mime, bytes: payload.size, unzippedBytes: unzippedSize([...entries.values()]) };
  },
  // Only the content tells the three apart.
  async sniff({ labels }) {
    const extension = filenameExtension(labels);
    return IWORK_TYPES[extension === 'key' ? 'keynote' : extension === 'numbers' ? 'numbers' : 'pages'];
  },
};

/** Apple's Pages, Numbers and Keynote: XML until 2013, and IWA archives since. */
export const iworkFormat: Format<IworkFacts> = {
  types: {
    [IWORK_TYPES.pages]: ['pages', 'application/x-iwork-pages-sffpages'],
    [IWORK_TYPES.numbers]: ['numbers', 'application/x-iwork-numbers-sffnumbers'],
    [IWORK_TYPES.keynote]: ['key', 'application/x-iwork-keynote-sffkey'],
  },
  detectors: [detector],
  exceeds({ unzippedBytes = 0 }, { maxUnzippedBytes }) {
    if (unzippedBytes <= maxUnzippedBytes) return undefined;
    return pastLimit(`unzips to ${formatBytes(unzippedBytes)}`, formatBytes(maxUnzippedBytes));
  },
  selectsPages: ({ mime }) => mime !== IWORK_TYPES.pages,
  plan({ pages, hints }, capacity, context) {
    const mismatch = unsupported('no model reads it as it is');
    if (context.policy.convert !== 'auto') return forbidden(mismatch, context);
    const recipe = { pages, pictures: capacity.pictures(MAX_PICTURES, hints.detail) };
    return { tasks: [conversion(TO_MARKDOWN, recipe)], why: mismatch.reason, changesKind: true };
  },
  preview: (_facts, previewer) => previewer.textFrom(conversion(TO_MARKDOWN, {})),
  examples: {
    pages: { kind: 'iwork', mime: IWORK_TYPES.pages },
    numbers: { kind: 'iwork', mime: IWORK_TYPES.numbers },
    key: { kind: 'iwork', mime: IWORK_TYPES.keynote },
  },
};
