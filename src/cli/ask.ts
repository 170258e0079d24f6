import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createEngine, type Engine } from '../app/engine.js';
import { readConfig } from '../app/read-config.js';
import { createStorageServices } from '../app/storage-services.js';
import type { ChatRequest } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { Attachment } from '../core/media.js';
import type { CallContext } from '../gateway/context.js';
import { formatCost } from '../gateway/operations/explanation.js';
import { CONFIG_HELP, CONFIG_OPTION, type Command, parseCommandLine, printable, UsageError } from './command.js';
import { formatCount } from './describe-part.js';
import { localContext, localRequest } from './local-request.js';
import { showProgress } from './progress.js';

const INTERRUPTED = 130;
const CUT_SHORT: Readonly<Record<string, string>> = {
  length: "The answer was cut off at the model's output limit.",
  content_filter: "The answer was stopped by the provider's content filter.",
};

export const ask: Command = {
  usage: `Usage: modalgate ask MODEL QUESTION [FILE...] [--config FILE]

Streams an answer about the files to standard output, with no server. What became of each file goes to standard error.
A FILE may be a URL, or - for standard input. The provider's key comes from the config or from a variable such as
ANTHROPIC_API_KEY. Nothing is kept afterwards, here or in the provider's file store.

${CONFIG_HELP}

Example: modalgate ask gemini/gemini-3.8-flash "What was decided?" meeting.m4a notes.docx`,

  async run(args) {
    const { values, positionals } = parseCommandLine({ args, options: CONFIG_OPTION, allowPositionals: true });
    const [model, question, ...files] = positionals;
    if (!model || !question) throw new UsageError('A model and a question are needed.');
    const config = readConfig(values.config);
    const request = await localRequest(model, files, question);

    // A file that is too large to go inline needs the ledger of uploads, so that gets a directory for this one call.
    const dir = await mkdtemp(join(tmpdir(), 'modalgate-'));
    const storage = createStorageServices(
      { ...config, redis: undefined, storage: { ...config.storage, dir, s3: undefined } },
      { remoteOf: (name) => engine.remoteOf(name), onError: () => {}, onRedisChange: () => {} },
    );
    const engine: Engine = createEngine(config, storage, process.env);
    const context = localContext();
    const leave = (): void => context.cancellation.abort(new GatewayError('client_closed', 'Interrupted.'));
    process.once('SIGINT', leave);
    // Whoever reads the answer may stop, as `head` does.
    process.stdout.on('error', leave);
    try {
      await answer(engine, request, context, files.length);
      return 0;
    } catch (error) {
      if (context.cancellation.reason) return INTERRUPTED;
      throw error;
    } finally {
      for (const { detected } of context.trace.parts) {
        if (detected.sha256) await storage.copies.forget(context.tenant, detected.sha256);
      }
      await Promise.all([engine.close(), storage.close()]);
      await rm(dir, { recursive: true, force: true });
    }
  },
};

async function answer(
  { gateway }: Engine,
  request: ChatRequest<Attachment>,
  context: CallContext,
  files: number,
): Promise<void> {
  const { trace } = context;
  const endProgress = showProgress(trace, files);
  const notes = new Set<string>();
  let last = '\n';
  try {
    for await (const batch of (await gateway.chat(request, context)).events) {
      for (const event of batch) {
        if (event.type === 'text' || event.type === 'refusal') {
          endProgress();
          process.stdout.write(process.stdout.isTTY ? printable(event.text) : event.text);
          last = event.text || last;
        } else if (event.type === 'image' || event.type === 'audio') {
          notes.add(`The answer's ${event.type} is not shown here; use the API for that.`);
        } else if (event.type === 'finish' && CUT_SHORT[event.reason]) {
          notes.add(CUT_SHORT[event.reason] as string);
        }
      }
    }
  } finally {
    endProgress();
    if (!last.endsWith('\n')) process.stdout.write('\n');
  }
  for (const { param, action, reason } of trace.warnings) notes.add(`${param} ${action}: ${reason}`);
  const { usage } = trace;
  if (usage) {
    notes.add(
      `${trace.model}: ${formatCount(usage.input)} tokens in, ${formatCount(usage.output)} out, ${formatCost(trace.costUsd ?? null)}`,
    );
  }
  for (const note of notes) console.error(note);
}
