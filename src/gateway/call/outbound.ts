import type { ChatRequest } from '../../core/conversation.js';
import type { Warnings } from '../../core/warnings.js';
import { prepare } from '../../providers/prepare/prepare.js';
import { type Substitutions, showsInFrames } from '../../providers/prepare/restore.js';
import type { WireRequest } from '../../providers/provider.js';
import type { Target } from '../routing/target.js';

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
  const draft = prepare(request, profile, warnings, isSameDialect);
  const wire = account.provider.encode({ model, profile, request: draft.request, warnings, isSameDialect });
  return {
    target,
    request,
    wire,
    substitutions: draft.substitutions,
    relays: wire.relays === true && !showsInFrames(draft.substitutions),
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
