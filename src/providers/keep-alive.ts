import { isObject, type JsonObject } from '../core/json.js';

const KEEP_ALIVE_TYPES = new Set<unknown>(['ping', 'keepalive', 'response.queued', 'response.in_progress']);

/** Whether a frame only shows that the connection is open. Each API has its way of saying nothing. */
export function isKeepAlive(frame: JsonObject): boolean {
  if (frame.type !== undefined) return KEEP_ALIVE_TYPES.has(frame.type);
  const choices = frame.choices ?? frame.candidates ?? [];
  return Array.isArray(choices) && !choices.some(saysSomething);
}

function saysSomething(choice: unknown): boolean {
  if (!isObject(choice)) return false;
  if (choice.finish_reason || choice.finishReason) return true;
  const parts = isObject(choice.content) ? choice.content.parts : [choice.delta];
  return Array.isArray(parts) && parts.some(hasContent);
}

function hasContent(part: unknown): boolean {
  if (!isObject(part)) return false;
  for (const name in part) {
    const value = part[name];
    if (name !== 'role' && (Array.isArray(value) ? value.length > 0 : value)) return true;
  }
  return false;
}
