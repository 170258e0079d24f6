import { createEngine } from '../app/engine.js';
import { readConfig } from '../app/read-config.js';
import { type Explanation, formatCost } from '../gateway/operations/explanation.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine, printable, UsageError } from './command.js';
import { describeInput, describeOutput, formatCount } from './describe-part.js';
import { localContext, localRequest } from './local-request.js';
import { formatTable } from './table.js';

export const explain: Command = {
  usage: `Usage: modalgate explain MODEL FILE... [--json] [--config FILE]

Shows what each file would become for the model, with tokens and cost. It needs no key and calls no provider.
A FILE may be a URL, or - for standard input. The exit code is 1 if a file would be refused.

      --json         Print the answer of POST /v1/explain
${CONFIG_HELP}

Example: modalgate explain anthropic/claude-sonnet-5-5 photo.heic report.pdf`,

  async run(args) {
    const options = { ...CONFIG_OPTION, json: { type: 'boolean' } } as const;
    const { values, positionals } = parseCommandLine({ args, options, allowPositionals: true });
    const [model, ...files] = positionals;
    if (!model || files.length === 0) throw new UsageError('A model and at least one file are needed.');

    const engine = createEngine(readConfig(values.config), undefined, process.env);
    try {
      // In the table, one file that is refused does not hide the others.
      const context = localContext(values.json ? {} : { onError: 'placeholder' });
      const explanation = await engine.gateway.explain(await localRequest(model, files), context);
      console.log(values.json ? JSON.stringify(explanation, null, 2) : printable(table(explanation)));
      const refused = explanation.parts.filter((part) => part.delivery === 'placeholder');
      for (const { param, steps } of refused) console.error(printable(`modalgate: ${param}: ${steps[0]?.reason}`));
      return refused.length > 0 ? 1 : 0;
    } finally {
      await engine.close();
    }
  },
};

function table({ model, parts, estimated_input_tokens: tokens, estimated_cost_usd: cost }: Explanation): string {
  const heading = ['FILE', 'IS', 'BECOMES', 'SENT', 'TOKENS'];
  const rows = parts.map((part) => {
    const outcome = part.delivery === 'placeholder' ? ['-', '-'] : [part.delivery, formatCount(part.tokens)];
    return [part.param, describeInput(part), describeOutput(part), ...outcome];
  });
  const [head, ...body] = formatTable([heading, ...rows], [heading.length - 1]);
  const lines = parts.flatMap(({ steps, delivery }, index) => [
    body[index],
    ...(delivery === 'placeholder' ? [] : steps.map(({ action, reason }) => `  ${action}: ${reason}`)),
  ]);
  return [head, ...lines, '', `${model}: about ${formatCount(tokens)} input tokens, ${formatCost(cost)}`].join('\n');
}
