import { formatBytes } from '../core/units.js';
import { createEngine } from '../engine.js';
import { type Explanation, formatCost } from '../gateway/explanation.js';
import { readConfig } from '../read-config.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine, printable, UsageError } from './command.js';
import { localContext, localRequest } from './local-request.js';

export const explain: Command = {
  usage: `Usage: modalgate explain MODEL FILE... [--json] [--config FILE]

Shows what each file would become for the model, with tokens and cost. It needs no key and calls no provider.
A FILE may be a URL.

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
      const explanation = await engine.gateway.explain(await localRequest(model, files), localContext());
      console.log(values.json ? JSON.stringify(explanation, null, 2) : printable(describe(explanation)));
      return 0;
    } finally {
      await engine.close();
    }
  },
};

function describe(explanation: Explanation): string {
  const parts = explanation.parts.flatMap(({ param, detected, steps, delivery, tokens }) => [
    `${param}: ${detected.mime}${detected.bytes ? `, ${formatBytes(detected.bytes)}` : ''}, sent ${delivery}, ${tokens} tokens`,
    ...steps.map(({ action, reason }) => `  ${action}: ${reason}`),
  ]);
  const total = `${explanation.estimated_input_tokens} input tokens, ${formatCost(explanation.estimated_cost_usd)}`;
  return [...parts, `${explanation.model}: about ${total}`].join('\n');
}
