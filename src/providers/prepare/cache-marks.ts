import type { CacheMark } from '../../core/annotated.js';
import type { Message } from '../../core/conversation.js';
import type { Draft } from './draft.js';

/** Keeps as many marks as the model takes. The last ones are kept, since they cover the most. */
export function fitCacheMarks({ request, profile, warnings, isRelayed }: Draft): void {
  if (isRelayed && profile.traits.anyFields) return;
  const allowed = profile.parameters.cacheMarks;
  const marks = (item: object): number => ('cache' in item && item.cache ? 1 : 0);
  let count = marks(request);
  for (const tool of request.tools) count += marks(tool);
  for (const message of request.messages) {
    count += marks(message);
    for (const part of message.parts) count += marks(part);
  }
  let excess = count - allowed;
  if (excess <= 0) return;

  if (allowed === 0) warnings.dropped('cache_control', 'the model takes no marks; any caching is automatic');
  else warnings.changed('cache_control', `the model takes ${allowed} marks, so the last ${allowed} were kept`);

  const unmark = <T extends object>(item: T): T & { cache?: CacheMark } =>
    marks(item) && excess-- > 0 ? { ...item, cache: undefined } : item;
  request.tools = request.tools.map(unmark);
  request.messages = request.messages.map((message) =>
    unmark({ ...message, parts: message.parts.map(unmark) } as Message),
  );
  if (excess > 0) request.cache = undefined;
}
