import type { ChatRequest } from '../core/conversation.js';
import { Departure } from '../core/departure.js';
import { GatewayError } from '../core/errors.js';
import type { JsonObject } from '../core/json.js';
import { Reply } from '../core/reply.js';
import { Trace } from '../core/trace.js';
import { Warnings } from '../core/warnings.js';
import type { Assistants, Describer } from '../media/assistants.js';
import type { Transcriber } from '../media/transcribe/transcriber.js';
import { requestAbout } from './about-file.js';
import { Attempt } from './attempt.js';
import type { CallContext } from './context.js';
import { estimatePromptTokens } from './estimate.js';
import type { GatewayParts } from './job.js';
import { notConfigured } from './models.js';
import { withRetries } from './retry.js';
import type { Route } from './route.js';
import type { Target } from './target.js';
import { createTranscriber } from './transcriber.js';

/** It does not mention the caller's question, so that one description serves every turn. */
const DESCRIBE =
  'Describe this image for someone who cannot see it and will be asked about it. Say what it shows and how it is laid out, copy out all of its text exactly, and give the figures of any table or chart. Reply with the description alone.';

/** The second models of one request. What they use is charged to its trace. */
export function assistantsFor(route: Route, context: CallContext, parts: GatewayParts): Assistants {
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
  return createTranscriber(target, {
    post(form, signal) {
      const departure = Departure.of(signal);
      const send = (): Promise<JsonObject> => parts.transport.postJson(target.account, form, form.body, departure);
      return withRetries(parts.router.settings, { departure, trace: context.trace }, send);
    },
    chat: (request, signal) => ask(target, request, { ...context, departure: Departure.of(signal) }, parts),
    onUsage: (usage, costUsd) => void context.trace.charges.push({ model: target.id, usage, costUsd }),
    warnings,
  });
}

function describerFor(target: Target, context: CallContext, parts: GatewayParts): Describer {
  return {
    id: target.id,
    profile: target.profile,
    async describe(image, signal) {
      const request = requestAbout(target.id, image, '', DESCRIBE);
      const reply = await ask(target, request, { ...context, departure: Departure.of(signal) }, parts);
      const description = reply.textOf('text').trim();
      if (description && reply.finish !== 'content_filter') return description;
      throw new GatewayError('upstream_error', `The describer ${target.id} gave no description of the image.`);
    },
  };
}

async function ask(
  target: Target,
  request: ChatRequest,
  context: CallContext,
  { router, transport }: GatewayParts,
): Promise<Reply> {
  if (!target.account.isConfigured) throw notConfigured(target);
  // The charges are shared from the start, so that a call which the caller abandons is still counted.
  const own = { ...context, trace: new Trace(context.trace.charges) };
  const estimateInput = (): number => estimatePromptTokens(request);
  const attempt = new Attempt(target, request, { transport, warnings: new Warnings(), estimateInput });
  const reply = new Reply();
  const { events } = await router.run([target], own, async () => attempt);
  for await (const batch of events) for (const event of batch) reply.add(event);
  return reply;
}
