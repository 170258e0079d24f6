import { Cancellation } from '../../core/cancellation.js';
import type { ChatRequest } from '../../core/conversation.js';
import { GatewayError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { Reply } from '../../core/reply.js';
import { Trace } from '../../core/trace.js';
import { Warnings } from '../../core/warnings.js';
import { fileTokens } from '../../media/plan/tokens.js';
import type { Describer, SecondModels } from '../../media/run/second-models.js';
import type { Transcriber } from '../../media/run/transcriber.js';
import { Attempt } from '../call/attempt.js';
import { estimateTranscription } from '../call/call-estimate.js';
import { estimatePromptTokens } from '../call/prompt-tokens.js';
import type { CallContext } from '../context.js';
import type { GatewayParts } from '../parts.js';
import { notConfigured } from '../routing/models.js';
import { withRetries } from '../routing/retry.js';
import type { Route } from '../routing/route.js';
import type { Target } from '../routing/target.js';
import { requestAbout } from './about-file.js';
import { SecondCall } from './second-call.js';
import { createTranscriber, type TranscriberCalls, transcriberLimits } from './transcriber.js';

/** It does not mention the caller's question, so that one description serves every turn. */
const DESCRIBE =
  'Describe this image for someone who cannot see it and will be asked about it. Say what it shows and how it is laid out, copy out all of its text exactly, and give the figures of any table or chart. Reply with the description alone.';

/** The second models of one request. Each call is held against its key's limits, and charged to its trace. */
export function secondModelsFor(route: Pick<Route, 'keyed'>, context: CallContext, parts: GatewayParts): SecondModels {
  const { transcriber, describer } = parts.media.settings;
  const targetOf = (name: string): Target => route.keyed(parts.models.target(name));
  return {
    transcriber: transcriber ? transcriberFor(targetOf(transcriber), context, parts) : undefined,
    describer: describer ? describerFor(targetOf(describer), context, parts) : undefined,
  };
}

export function transcriberFor(
  target: Target,
  context: CallContext,
  parts: GatewayParts,
  warnings?: Warnings,
): Transcriber {
  const limits = transcriberLimits(target);
  const transcribe: Transcriber['transcribe'] = async (audio, options, signal) => {
    if (!target.account.isConfigured) throw notConfigured(target);
    return SecondCall.run(await estimateTranscription(target, audio.seconds), context, (call) => {
      const calls: TranscriberCalls = {
        post(form) {
          const cancellation = Cancellation.of(signal);
          const post = (): Promise<JsonObject> =>
            parts.transport.postJson(target.account, form, form.body, cancellation);
          return withRetries(parts.router.settings, { cancellation, trace: context.trace }, () =>
            call.send(signal, post),
          );
        },
        chat: (request) => ask(attemptAt(target, request, call.usage.input, parts), call, signal, context, parts),
        onUsage: (usage, costUsd) => call.bill({ usage, costUsd }),
        warnings,
      };
      return createTranscriber(target, calls).transcribe(audio, options, signal);
    });
  };
  return { id: target.id, limits, transcribe };
}

function describerFor(target: Target, context: CallContext, parts: GatewayParts): Describer {
  return {
    id: target.id,
    profile: target.profile,
    async describe(image, signal) {
      if (!target.account.isConfigured) throw notConfigured(target);
      const tokens = fileTokens({ type: 'file', mime: image.mime }, {}, target.profile);
      const attempt = attemptAt(target, requestAbout(target.id, image, '', DESCRIBE), tokens, parts);
      const reply = await SecondCall.run(await attempt.estimate(), context, (call) =>
        ask(attempt, call, signal, context, parts),
      );
      const description = reply.textOf('text').trim();
      if (description && reply.finish !== 'content_filter') return description;
      throw new GatewayError('upstream_error', `The describer ${target.id} gave no description of the image.`);
    },
  };
}

function attemptAt(target: Target, request: ChatRequest, mediaTokens: number, { transport }: GatewayParts): Attempt {
  const estimateInput = (): number => estimatePromptTokens(request) + mediaTokens;
  return new Attempt(target, request, { transport, warnings: new Warnings(), estimateInput });
}

async function ask(
  attempt: Attempt,
  call: SecondCall,
  signal: AbortSignal,
  context: CallContext,
  { router }: GatewayParts,
): Promise<Reply> {
  const own = { ...context, cancellation: Cancellation.of(signal), trace: new Trace() };
  const { events } = await router.run([attempt.target], own, async () => ({
    send: () => call.send(signal, () => attempt.send(own)),
    callerError: (error) => attempt.callerError(error),
  }));
  const reply = new Reply();
  try {
    for await (const batch of events) for (const event of batch) reply.add(event);
  } finally {
    for (const charge of own.trace.charges) call.bill(charge);
  }
  return reply;
}
