import { callJson } from './api.js';
import { h } from './dom.js';
import type { List } from './wire.js';

export const PREVIEW = 'preview/';

/** Models that treat files differently from each other. */
const CONTRASTING = [
  'anthropic/claude-sonnet-5-5',
  'gemini/gemini-3.8-flash',
  'openai/gpt-5.5',
  'cohere/command-a-vision-07-2025',
];

/** No id here starts with `preview/`. */
export interface Models {
  /** Those that can answer. */
  live: string[];
  /** Those that can be explained. */
  all: string[];
}

export async function loadModels(): Promise<Models> {
  const [served, previews] = await Promise.all([listIds('v1/models'), listIds('v1/models?previews=true')]);
  return {
    live: served.filter((id) => !id.startsWith(PREVIEW)),
    all: [...new Set([...served, ...previews].map((id) => id.replace(PREVIEW, '')))],
  };
}

async function listIds(path: string): Promise<string[]> {
  return (await callJson<List<{ id: string }>>(path)).data.map(({ id }) => id);
}

/** The first few to offer, among those that the key may use. */
export function suggested(ids: string[]): string[] {
  const known = CONTRASTING.filter((id) => ids.includes(id));
  return known.length > 0 ? known : ids.slice(0, CONTRASTING.length);
}

export function splitModel(id: string): { provider: string; name: string } {
  const slash = id.indexOf('/', id.startsWith(PREVIEW) ? PREVIEW.length : 0);
  return { provider: slash < 0 ? 'alias' : id.slice(0, slash), name: id.slice(slash + 1) };
}

export function modelOptions(ids: string[]): HTMLOptGroupElement[] {
  const providers = [...new Set(ids.map((id) => splitModel(id).provider))];
  return providers.map((label) => {
    const own = ids.filter((id) => splitModel(id).provider === label);
    return h('optgroup', { label }, ...own.map((value) => h('option', { value }, value)));
  });
}
