import { byId, fill, h } from './dom.js';
import type { Preview } from './wire.js';

/** Pictures, text and sound together, in one frame. */
export function previewPane(previews: Preview[], subject: string): HTMLElement {
  const images = previews.flatMap((preview) => preview.images ?? []);
  const sounds = previews.flatMap((preview) => preview.audio ?? []);
  const text = previews.flatMap((preview) => preview.text ?? []).join('\n');
  const isEmpty = images.length + sounds.length + text.length === 0;
  return h(
    'div',
    { className: 'pane' },
    images.length > 0 && gallery(images, subject),
    text !== '' && h('pre', { tabIndex: 0, role: 'group', ariaLabel: `${subject}, as text` }, text),
    ...sounds.map((src) => h('audio', { src, controls: true, ariaLabel: subject })),
    isEmpty && h('p', { className: 'muted' }, 'No preview'),
    previews.some((preview) => preview.truncated) && h('span', { className: 'partial' }, 'Only the start is shown'),
  );
}

export function gallery(images: string[], subject: string): HTMLElement {
  const pictures = images.map((src, index) => {
    const alt = images.length > 1 ? `${subject}, ${index + 1} of ${images.length}` : subject;
    return h('button', { type: 'button', onclick: () => enlarge(src, alt) }, h('img', { src, alt }));
  });
  return h('div', { className: images.length > 1 ? 'gallery several' : 'gallery' }, ...pictures);
}

function enlarge(src: string, alt: string): void {
  fill(byId('picture-title', HTMLElement), alt);
  fill(byId('picture', HTMLElement), h('img', { src, alt }));
  byId('picture-dialog', HTMLDialogElement).showModal();
}
