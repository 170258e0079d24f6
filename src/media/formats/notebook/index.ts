import { childConverter, conversion } from '../../run/converter.js';
import type { Format, UnidentifiedFile } from '../format.js';
import { filenameExtension } from '../labels.js';
import { exampleText, type TextFacts } from '../text/facts.js';
import { inspectText, textSampleOf } from '../text/inspect.js';
import { planUnpackedText } from '../text/plan.js';
import { previewText } from '../text/preview.js';
import type { readNotebook } from './convert/notebook.js';

const MIME = 'application/x-ipynb+json';
const FIRST_KEY = /^\s*\{\s*"(?:cells|metadata|nbformat|nbformat_minor|worksheets)"\s*:/;
const OWN_KEY = /"(?:nbformat|kernelspec)"\s*:|"cell_type"\s*:\s*"(?:code|markdown|raw)"/;

const READ_NOTEBOOK = childConverter<typeof readNotebook>({
  name: 'readNotebook',
  module: new URL('./convert/notebook.js', import.meta.url),
  produces: 'Markdown and pictures',
});

interface NotebookFacts extends Omit<TextFacts, 'kind'> {
  kind: 'notebook';
}

async function isNotebook(file: UnidentifiedFile): Promise<boolean> {
  const text = (await textSampleOf(file))?.text ?? '';
  return filenameExtension(file.labels) === 'ipynb' ? /^\s*\{/.test(text) : FIRST_KEY.test(text) && OWN_KEY.test(text);
}

/** Jupyter notebooks, in nbformat 3 and 4. */
export const notebookFormat: Format<NotebookFacts> = {
  types: { [MIME]: ['ipynb'] },
  detectors: [
    {
      evidence: 'text-content',
      matches: isNotebook,
      async inspect(file) {
        const facts = await inspectText(file);
        return facts && { ...facts, kind: 'notebook', mime: MIME };
      },
      sniff: async () => MIME,
    },
  ],
  unpack: (facts, { limits }) => conversion(READ_NOTEBOOK, { facts, limits }),
  plan: (file, ...rest) => planUnpackedText({ ...file, facts: { ...file.facts, kind: 'text' } }, ...rest),
  preview: previewText,
  examples: { ipynb: { ...exampleText(MIME), kind: 'notebook' } },
};
