import type { ChatRequest } from '../core/conversation.js';
import { GatewayError } from '../core/errors.js';
import type { MediaPart } from '../core/media.js';
import { Reply } from '../core/reply.js';
import { Trace } from '../core/trace.js';
import { Warnings } from '../core/warnings.js';
import type { Assistants, Describer } from '../media/assistants.js';
import type { Transcriber } from '../media/transcribe/transcriber.js';
import { call, callerError } from './call.js';
import type { CallContext } from './context.js';
import { notConfigured } from './models.js';
import { encodeFor } from './outbound.js';
import type { Target } from './target.js';
import { createTranscriber } from './transcriber.js';
import type { Transport } from './transport.js';

/** It does not mention the caller's question, so that one description serves every turn. */
const DESCRIBE =
  'Describe this image for someone who cannot see it and will be asked about it. Say what it shows and how it is laid out, copy out all of its text exactly, and give the figures of any table or chart. Reply with the description alone.';

/** The second models of one request. What they use is charged to its trace. */
export function assistantsFor(
  targets: { transcriber?: Target; describer?: Target },
  transport: Transport,
  context: CallContext,
): Assistants {
  return {
    transcriber: targets.transcriber && transcriberFor(targets.transcriber, transport, context),
    describer: targets.describer && describerFor(targets.describer, transport, context),
  };
}

export function transcriberFor(
  target: Target,
  transport: Transport,
  context: CallContext,
  warnings?: Warnings,
): Transcriber {
  const transcriber = createTranscriber(target, {
    transport,
    warnings,
    chat: (request, signal) => ask(target, request, transport, { ...context, signal }),
    onUsage: (usage, costUsd) => void context.trace.charges.push({ model: target.id, usage, costUsd }),
  });
  return target.account.isConfigured
    ? transcriber
    : { ...transcriber, transcribe: () => Promise.reject(notConfigured(target)) };
}

function describerFor(target: Target, transport: Transport, context: CallContext): Describer {
  return {
    id: target.id,
    profile: target.profile,
    async describe({ payload, mime }, signal) {
      const image: MediaPart = {
        type: 'media',
        param: '',
        kind: 'image',
        mime,
        delivery: { via: 'inline', payload },
        hints: {},
      };
      const messages: ChatRequest['messages'] = [{ role: 'user', parts: [image, { type: 'text', text: DESCRIBE }] }];
      const request: ChatRequest = {
        dialect: 'chat',
        model: target.id,
        stream: false,
        messages,
        tools: [],
        sampling: {},
      };
      const reply = await ask(target, request, transport, { ...context, signal });
      const description = reply.textOf('text').trim();
      if (description && reply.finish !== 'content_filter') return description;
      throw new GatewayError('upstream_error', `The describer ${target.id} gave no description of the image.`);
    },
  };
}

async function ask(target: Target, request: ChatRequest, transport: Transport, context: CallContext): Promise<Reply> {
  if (!target.account.isConfigured) throw notConfigured(target);
  const own = { ...context, trace: new Trace() };
  const outbound = encodeFor(target, request, new Warnings());
  const reply = new Reply();
  try {
    const { events } = await call(transport, outbound, own);
    for await (const batch of events) for (const event of batch) reply.add(event);
    return reply;
  } catch (error) {
    throw callerError(error, outbound, own);
  } finally {
    context.trace.charges.push(...own.trace.charges);
    context.trace.failures.push(...own.trace.failures);
  }
}
