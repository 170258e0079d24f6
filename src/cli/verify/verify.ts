import { rmSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { readConfig } from '../../app/read-config.js';
import type { Config } from '../../config/schema.js';
import { mapConcurrently } from '../../core/concurrency.js';
import { ConfigError } from '../../core/errors.js';
import type { Target } from '../../gateway/routing/target.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine, printable, readVersion } from '../command.js';
import { chooseTargets } from './choose-targets.js';
import { formatPlan, formatReport, wordFor } from './format-report.js';
import type { GatewayClient } from './gateway-client.js';
import { type ModelPlan, planModel } from './plan.js';
import { startProbeGateway } from './probe-gateway.js';
import { createProbes } from './probes.js';
import { createRedactor } from './redact.js';
import { createReport, type Findings } from './report.js';
import { type ModelResults, runProbes } from './run-probes.js';

const MODELS_AT_ONCE = 4;
const INTERRUPTED = 130;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export const verify: Command = {
  usage: `Usage: modalgate verify [MODEL...] [--yes] [--json] [--config FILE]

Calls the real providers with tiny probes, through the whole gateway, and says what holds: text, a stream, tools, a
schema, a picture, a PDF, a video, a sound and an upload. It shows the estimated cost and asks first. With no MODEL it
tries those that the config names, and one or two of each provider's. The exit code is 1 if a probe fails.

  -y, --yes          Do not ask
      --json         Print a report that holds no key, to attach to a bug report
${CONFIG_HELP}

Example: modalgate verify anthropic/claude-sonnet-5-5 gemini/gemini-3.8-flash`,

  async run(args) {
    const options = { ...CONFIG_OPTION, json: { type: 'boolean' }, yes: { type: 'boolean', short: 'y' } } as const;
    const { values, positionals } = parseCommandLine({ args, options, allowPositionals: true });
    const config = readConfig(values.config);
    const targets = chooseTargets(positionals, config);
    if (targets.length === 0) {
      throw new ConfigError('There is no model to verify. Configure a provider, or name a model as provider/model.');
    }
    for (const name of positionals.length > 0 ? [] : Object.keys(config.providers)) {
      if (!targets.some(({ account }) => account.name === name))
        console.error(`No model of ${name} is known. To verify one, name it as ${name}/MODEL.`);
    }

    const canAsk = process.stdin.isTTY && process.stderr.isTTY;
    const findings = await inScratchDirectory((dir, signal) =>
      examine(targets, config, dir, signal, async () => values.yes || (canAsk && (await confirm(signal)))),
    );
    if (!findings.models.length) {
      const how = canAsk || findings.wasInterrupted ? '' : ' There is no terminal to ask on: pass --yes to go ahead.';
      console.error(`No provider was called.${how}`);
      return findings.wasInterrupted ? INTERRUPTED : canAsk ? 1 : 2;
    }
    const report = createReport(findings, readVersion(), createRedactor(config, process.env));
    console.log(values.json ? JSON.stringify(report, null, 2) : printable(formatReport(report)));
    for (const { provider, id } of report.left_at_providers) {
      console.error(printable(`modalgate: ${provider} did not delete the probe's file ${id}. Delete it there.`));
    }
    return report.interrupted ? INTERRUPTED : report.ok ? 0 : 1;
  },
};

/** The first signal aborts the work, which then cleans up. A second ends the process, and the directory still goes. */
async function inScratchDirectory<Result>(
  work: (dir: string, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const interruption = new AbortController();
  const interrupt = (): void => {
    if (interruption.signal.aborted) process.exit(INTERRUPTED);
    console.error('\nStopping, and cleaning up...');
    interruption.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  // Whoever reads the progress may go away.
  process.stderr.on('error', () => {});
  const dir = await mkdtemp(join(tmpdir(), 'modalgate-'));
  process.once('exit', () => rmSync(dir, { recursive: true, force: true }));
  try {
    return await work(dir, interruption.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}

/** The findings have no models unless `isAgreed`. */
async function examine(
  targets: Target[],
  config: Config,
  dir: string,
  signal: AbortSignal,
  isAgreed: () => Promise<boolean>,
): Promise<Findings> {
  console.error('Preparing the probes...');
  const { client, log, close } = await startProbeGateway(config, join(dir, 'data'));
  const findings: Findings = { models: [], log, left: [], wasInterrupted: false };
  try {
    const probes = await createProbes(config.media.converters.ffmpeg, dir, (file) =>
      client.upload(file, { signal, requestIds: [] }),
    );
    const plans = await mapConcurrently(targets, MODELS_AT_ONCE, (target) => planModel(target, probes, client, signal));
    console.error(`\n${formatPlan(plans)}`);
    if (await isAgreed()) findings.models = await runAll(plans, client, signal);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    findings.wasInterrupted = signal.aborted;
    findings.left = await close();
  }
  return findings;
}

async function runAll(plans: ModelPlan[], client: GatewayClient, signal: AbortSignal): Promise<ModelResults[]> {
  const total = plans.flatMap(({ probes }) => probes).length;
  let done = 0;
  const results = await mapConcurrently(plans, MODELS_AT_ONCE, (plan) =>
    runProbes(plan, client, signal, (result) => {
      if (!signal.aborted)
        console.error(`[${++done}/${total}] ${plan.target.id} ${result.probe.name}: ${wordFor(result)}`);
    }),
  );
  console.error('');
  return results;
}

async function confirm(signal: AbortSignal): Promise<boolean> {
  // Without `terminal`, the terminal itself edits the line, and Ctrl-C stays a signal.
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  process.stderr.write('Call the providers? [y/N] ');
  try {
    for await (const line of lines) return /^y(es)?$/i.test(line.trim());
    return false;
  } finally {
    lines.close();
  }
}
