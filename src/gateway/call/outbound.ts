import type { ChatRequest } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';
import { prepare } from '../../providers/prepare/prepare.js';
import { type Substitutions, showsInFrames } from '../../providers/prepare/restore.js';
import type { WireRequest } from '../../providers/provider.js';
import type { Target } from '../routing/target.js';
import { withoutRefusedFields } from './refused-fields.js';

/** A request made ready for one target. */
export interface Outbound {
  target: Target;
  /** With its media fitted, and before any other change. */
  request: ChatRequest;
  wire: WireRequest;
  substitutions: Substitutions;
  /** Whether the provider's own frames go on to the caller. */
  relays: boolean;
}

export function encodeFor(target: Target, request: ChatRequest, warnings: Warnings): Outbound {
  const { model, profile, account } = target;
  const isSameDialect = target.speaks(request.dialect);
  const { streams } = profile.parameters;
  const hasTools = request.tools.length > 0 || request.nativeTools !== undefined;
  const isPlainCall = request.stream && (streams === 'never' || (streams === 'without-tools' && hasTools));
  if (isPlainCall) warnings.changed('stream', 'the model does not stream this, so the reply comes all at once');
  const draft = prepare(isPlainCall ? { ...request, stream: false } : request, profile, warnings, isSameDialect);
  const wire = account.provider.encode({ model, profile, request: draft.request, warnings, isSameDialect });
  wire.body = withoutRefusedFields(wire.body, profile, warnings);
  if (isPlainCall) wire.body = { ...wire.body, stream: undefined, stream_options: undefined };
  return {
    target,
    request,
    wire,
    substitutions: draft.substitutions,
    // A whole reply is no frame of a stream.
    relays: wire.relays === true && !isPlainCall && !showsInFrames(draft.substitutions),
  };
}

/** For a provider that has refused the signatures. Undefined when there are none. */
export function withoutReasoning(request: ChatRequest): ChatRequest | undefined {
  let found = false;
  const messages = request.messages.map((message) => {
    if (message.role !== 'assistant') return message;
    found ||= message.parts.some((part) => part.type === 'reasoning' || (part.type === 'tool_call' && part.signature));
    const parts = message.parts
      .filter((part) => part.type !== 'reasoning')
      .map((part) => (part.type === 'tool_call' ? { ...part, signature: undefined } : part));
    return { ...message, parts };
  });
  return found ? { ...request, messages } : undefined;
}
