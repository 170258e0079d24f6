import { createEngine } from '../app/engine.js';
import { readConfig } from '../app/read-config.js';
import { GatewayError } from '../core/errors.js';
import { parsePageSelection } from '../core/page-selection.js';
import { openingTag } from '../core/wrapper-text.js';
import type { Extraction } from '../gateway/operations/extract.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine, printable, UsageError } from './command.js';
import { attach, localContext } from './local-request.js';
import { withStatus } from './progress.js';

/** The steps that someone who sees only the Markdown should know of. */
const NOTABLE_ACTIONS = new Set(['omit', 'hidden', 'macros']);

export const convert: Command = {
  usage: `Usage: modalgate convert FILE... [--pages RANGES] [--json] [--config FILE]

Prints the files as Markdown, as a text-only model would read them. It needs no key. What is left out, hidden text and
macros are named on standard error. A FILE may be a URL, or - for standard input. The exit code is 1 if a file is refused.

      --pages RANGES Only these pages, slides or sheets, such as 3-7,10
      --json         Print a list of { file, markdown, detected, steps }, or { file, error }
${CONFIG_HELP}

Example: modalgate convert report.pdf --pages 1-3 > report.md`,

  async run(args) {
    const options = { ...CONFIG_OPTION, pages: { type: 'string' }, json: { type: 'boolean' } } as const;
    const { values, positionals: files } = parseCommandLine({ args, options, allowPositionals: true });
    if (files.length === 0) throw new UsageError('At least one file is needed.');
    const pages = values.pages === undefined ? undefined : parsePageSelection(values.pages);
    if (values.pages !== undefined && !pages) throw new UsageError('Write --pages as 3-7,10, counted from 1.');

    const engine = createEngine(readConfig(values.config), undefined, process.env);
    const context = localContext({ convert: 'auto', onError: 'reject' });
    // Whoever reads the Markdown may stop, as `head` does.
    process.stdout.on('error', () => {});
    const results: object[] = [];
    let hasFailed = false;
    try {
      for (const [index, file] of files.entries()) {
        const status = `Converting ${files.length > 1 ? `${index + 1} of ${files.length}: ` : ''}${file}`;
        try {
          const work = attach(file).then((attachment) => engine.gateway.extract({ ...attachment, pages }, context));
          const extraction = await withStatus(status, work);
          const { detected, steps } = extraction.report;
          if (values.json) results.push({ file, markdown: extraction.markdown, detected, steps });
          else print(extraction, files.length > 1);
        } catch (error) {
          if (!(error instanceof GatewayError)) throw error;
          hasFailed = true;
          results.push({ file, error: { code: error.code, message: error.message } });
          console.error(printable(`modalgate: ${error.message}`));
        }
      }
    } finally {
      await engine.close();
    }
    if (values.json) console.log(JSON.stringify(results, null, 2));
    return hasFailed ? 1 : 0;
  },
};

function print({ markdown, report }: Extraction, isOneOfMany: boolean): void {
  const text = isOneOfMany ? `${openingTag(report.param)}\n${markdown}\n</file>\n` : markdown;
  console.log(process.stdout.isTTY ? printable(text) : text);
  for (const { action, reason } of report.steps) {
    if (NOTABLE_ACTIONS.has(action)) console.error(printable(`${report.param}: ${reason}`));
  }
}
