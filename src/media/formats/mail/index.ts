import { childConverter, conversion } from '../../run/converter.js';
import { bySignature, startsWith } from '../detectors.js';
import type { Format } from '../format.js';
import { COMPOUND_FILE_SIGNATURE } from '../office/inspect/compound-file.js';
import { planContainer, type Task } from '../part-plan.js';
import type { Reader } from '../reader.js';
import { inspectText } from '../text/inspect.js';
import { planText } from '../text/plan.js';
import type { unpackMail } from './convert/unpack.js';
import { textMailType } from './detect.js';
import { EML, MAIL_TYPES, type MailFacts, MBOX, MHTML, MSG, TNEF } from './types.js';

const UNPACK_MAIL = childConverter<typeof unpackMail>({
  name: 'unpackMail',
  module: new URL('./convert/unpack.js', import.meta.url),
  produces: 'Markdown and its files',
});

const TNEF_SIGNATURE = '\x78\x9f\x3e\x22';
const PROPERTY_STREAM = Buffer.from('__properties_version1.0', 'utf16le');
const AS_SOURCE: Task = {
  do: 'note',
  step: { action: 'note', reason: 'it goes as its source, so encoded text and attachments are not decoded' },
};

const mailFacts = (mime: string, { size }: Reader): MailFacts => ({ kind: 'mail', mime, bytes: size });

/** Messages, mailboxes, and web pages that are saved in the form of a message. */
export const mailFormat: Format<MailFacts> = {
  types: MAIL_TYPES,
  detectors: [
    bySignature(
      'Outlook',
      (head) => startsWith(head, COMPOUND_FILE_SIGNATURE),
      async (reader) => ((await reader.indexOf(PROPERTY_STREAM, 0)) >= 0 ? mailFacts(MSG, reader) : undefined),
    ),
    bySignature(
      'winmail.dat',
      (head) => startsWith(head, TNEF_SIGNATURE),
      async (reader) => mailFacts(TNEF, reader),
    ),
    {
      // Before the marker of a PDF, which an attachment may show.
      evidence: 'signature',
      name: 'mail',
      matches: () => true,
      async inspect(file) {
        const mime = await textMailType(file);
        return mime ? { ...mailFacts(mime, file.reader), source: await inspectText(file) } : undefined;
      },
    },
  ],
  unpack: ({ mime }, { limits }) => conversion(UNPACK_MAIL, { mime, limits }),
  plan(file, capacity, context) {
    const { source } = file.facts;
    if (!source || context.policy.convert === 'auto') return planContainer(context);
    const plan = planText({ ...file, facts: source }, capacity, context);
    return 'tasks' in plan ? { ...plan, tasks: [...plan.tasks, AS_SOURCE] } : plan;
  },
  examples: {
    eml: { kind: 'mail', mime: EML },
    msg: { kind: 'mail', mime: MSG },
    mbox: { kind: 'mail', mime: MBOX },
    mhtml: { kind: 'mail', mime: MHTML },
  },
};
