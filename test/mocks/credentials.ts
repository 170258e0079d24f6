import type { Received } from './types.js';

export const API_KEY = 'mock-provider-key';

export function header(request: Received, name: string): string {
  return String(request.headers[name] ?? '');
}

export function bearer(request: Received): string {
  return /^Bearer (.+)$/.exec(header(request, 'authorization'))?.[1] ?? '';
}
