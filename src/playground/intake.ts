import { fromUrl, type Source } from './attachment.js';
import { h, onClick } from './dom.js';

/** Makes a button open the file chooser. With `only`, it takes one file of that type. */
export function onPick(id: string, take: (files: File[]) => void, only?: string): void {
  const input = h('input', { type: 'file', multiple: !only, accept: only ?? '' });
  input.addEventListener('change', () => {
    take([...(input.files ?? [])]);
    input.value = '';
  });
  onClick(id, () => input.click());
}

/** Files that are dropped or pasted anywhere on the page, and URLs that are pasted outside a field. */
export function onDropOrPaste(take: (sources: Source[]) => void): void {
  const holdsFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes('Files') ?? false;
  const highlight = (isOn: boolean): boolean => document.body.classList.toggle('dropping', isOn);

  addEventListener('dragover', (event) => {
    if (highlight(holdsFiles(event))) event.preventDefault();
  });
  addEventListener('dragleave', (event) => highlight(event.relatedTarget !== null && holdsFiles(event)));
  addEventListener('drop', (event) => {
    highlight(false);
    if (!holdsFiles(event)) return;
    event.preventDefault();
    take([...(event.dataTransfer?.files ?? [])]);
  });
  document.addEventListener('paste', (event) => {
    const files = [...(event.clipboardData?.files ?? [])];
    const text = event.clipboardData?.getData('text/plain').trim() ?? '';
    const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLTextAreaElement;
    // Word processors and spreadsheets copy a picture of the text along with it.
    if (isTyping && text && event.clipboardData?.types.includes('text/html')) return;
    if (files.length > 0) {
      event.preventDefault();
      take(files);
    } else if (!isTyping && /^(https?|s3|gs):\/\/\S+$/.test(text)) {
      take([fromUrl(text)]);
    }
  });
}
