import { KB } from '../../../core/units.js';
import type { ChildTask } from '../../run/child-task.js';
import { conversion } from '../../run/converter.js';
import { isBinary } from '../detectors.js';
import type { Format, UnidentifiedFile } from '../format.js';
import { sniffEncoding } from '../text/encoding.js';
import { FIRST_PAGES, UNPACK_PDF } from './converters.js';
import type { PdfFacts } from './facts.js';
import type { inspectPdf } from './inspect.js';
import { planPdf } from './plan.js';

const MIME = 'application/pdf';
const INSPECT_PDF: ChildTask<typeof inspectPdf> = {
  name: 'inspectPdf',
  module: new URL('./inspect.js', import.meta.url),
};
const EXAMPLE: Omit<PdfFacts, 'bytes'> = { kind: 'pdf', mime: MIME, pages: 10, encrypted: false, filters: [] };

export const pdfFormat: Format<PdfFacts> = {
  types: { [MIME]: ['pdf'] },
  detectors: [
    {
      evidence: 'marker',
      matches: isPdf,
      inspect: ({ payload }, runInChild) => runInChild(INSPECT_PDF, payload, {}),
      sniff: async () => MIME,
    },
  ],
  selectsPages: () => true,
  unpack({ attachments, isDynamicForm = false }, { limits }) {
    if (!attachments && !isDynamicForm) return undefined;
    return conversion(UNPACK_PDF, { limits, hasPinnedFiles: attachments?.arePinned ?? false, isDynamicForm });
  },
  plan: planPdf,
  async preview({ pages }, previewer) {
    const images = await previewer.imagesFrom(conversion(FIRST_PAGES, previewer.pictures));
    return { images, truncated: pages > images.length };
  },
  examples: {
    pdf: EXAMPLE,
    'pdf with an owner password': { ...EXAMPLE, encrypted: true },
    'pdf of 300 pages': { ...EXAMPLE, pages: 300 },
  },
};

/** Readers allow junk before the header. Text that merely quotes one has no objects, or does not end as a PDF. */
async function isPdf({ reader, head }: UnidentifiedFile): Promise<boolean> {
  const start = head.subarray(0, KB + 5).indexOf('%PDF-');
  if (start < 0) return false;
  const body = head.toString('latin1', start);
  if (start === 0) return /^%PDF-\d\.\d\s*($|%)|\d\s+obj\b/.test(body) || isBinary(head);
  if (!/\d\s+obj\b/.test(body)) return false;
  const tail = (await reader.tail(KB)).toString('latin1');
  return sniffEncoding(head) ? /%%EOF\s*(--\S+\s*)?$/.test(tail) : tail.includes('%%EOF');
}
