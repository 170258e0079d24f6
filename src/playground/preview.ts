import { button, byId, fill, h } from './dom.js';
import type { Preview } from './wire.js';

const PARTIAL = 'A preview of part of it';

/** Pictures, text and sound together, in one small frame. */
export function previewPane(previews: Preview[], subject: string): HTMLElement {
  const images = previews.flatMap((preview) => preview.images ?? []);
  const sounds = previews.flatMap((preview) => preview.audio ?? []);
  const text = previews.flatMap((preview) => preview.text ?? []).join('\n');
  const isVisible = images.length > 0 || text !== '';
  return h(
    'div',
    { className: 'pane' },
    images.length > 0 && gallery(images, subject),
    text !== '' && h('pre', {}, text),
    ...sounds.map((src) => h('audio', { src, controls: true, ariaLabel: subject })),
    !isVisible && sounds.length === 0 && h('p', { className: 'muted' }, 'No preview'),
    previews.some((preview) => preview.truncated) && h('span', { className: 'partial' }, PARTIAL),
    isVisible && button('Enlarge', () => enlarge(previews, subject), `Enlarge: ${subject}`),
  );
}

export function gallery(images: string[], subject: string): HTMLElement {
  const pictures = images.map((src) => h('img', { src, alt: subject }));
  return h('div', { className: images.length > 1 ? 'gallery several' : 'gallery' }, ...pictures);
}

/** Text and pictures in the order in which the model gets them. */
function enlarge(previews: Preview[], subject: string): void {
  const pieces = previews.flatMap(({ images = [], text, truncated }) => [
    ...images.map((src) => h('img', { src, alt: subject })),
    text !== undefined && h('pre', {}, text),
    truncated === true && h('p', { className: 'muted' }, PARTIAL),
  ]);
  fill(byId('enlarged-title', HTMLElement), subject);
  fill(byId('enlarged', HTMLElement), ...pieces);
  byId('enlarged-dialog', HTMLDialogElement).showModal();
}
