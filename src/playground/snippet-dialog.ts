import { formatBytes } from '../core/units.js';
import { button, byId, fill, onClick } from './dom.js';
import { type Language, SNIPPETS } from './snippets.js';
import type { ChatRequest } from './wire.js';

const code = byId('snippet', HTMLElement);
const status = byId('snippet-status', HTMLElement);
let language: Language = 'curl';
let snippet = '';

export function showSnippets(request: ChatRequest): void {
  const choices = (Object.keys(SNIPPETS) as Language[]).map((name) => button(name, () => choose(name)));
  const choose = (name: Language): void => {
    language = name;
    snippet = SNIPPETS[name](new URL('v1', location.href).href, request);
    for (const choice of choices) choice.ariaPressed = String(choice.textContent === name);
    fill(code, snippet.replace(/;base64,[^"]{80}[^"]*/g, shorten));
    fill(status, code.textContent === snippet ? '' : 'Files are shortened here, and copied whole.');
  };
  fill(byId('languages', HTMLElement), ...choices);
  choose(language);
  byId('snippet-dialog', HTMLDialogElement).showModal();
}

function shorten(data: string): string {
  return `${data.slice(0, 24)}… (${formatBytes(data.length)})`;
}

export function startSnippets(): void {
  onClick('copy-snippet', async () => {
    try {
      await navigator.clipboard.writeText(snippet);
      fill(status, 'Copied.');
    } catch {
      // Browsers keep the clipboard from a page that is served over plain HTTP.
      fill(code, snippet);
      getSelection()?.selectAllChildren(code);
      fill(status, 'Press Ctrl+C or ⌘C to copy it.');
    }
  });
}
