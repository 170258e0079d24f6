import type { PartReport } from '../core/media.js';
import { formatBytes, formatClock } from '../core/units.js';
import { isKnownType, usualExtension } from '../media/formats/lookup.js';

const nameOf = (mime: string): string => (isKnownType(mime) ? usualExtension(mime).toUpperCase() : mime);

/** Such as `HEIC 4032x3024, 1.24 MB`. */
export function describeInput({ detected: { mime, bytes, width, height, pages, seconds } }: PartReport): string {
  const facts = [
    nameOf(mime) + (width ? ` ${width}x${height}` : ''),
    typeof pages === 'number' && pages > 1 && `${pages} pages`,
    typeof seconds === 'number' && formatClock(Math.ceil(seconds)),
    bytes && formatBytes(bytes),
  ];
  return facts.filter(Boolean).join(', ');
}

/** Such as `text + 2 JPEG, 410 KB`. */
export function describeOutput({ steps, outputs, delivery }: PartReport): string {
  if (delivery === 'placeholder') return 'refused';
  if (steps.length === 0 && delivery !== 'text') return 'unchanged';
  const kinds = [...new Set(outputs.map(({ mime }) => mime))].map((mime) => {
    const alike = outputs.filter((output) => output.mime === mime);
    const { width, height } = alike[0] ?? {};
    if (mime === 'text/plain') return 'text';
    return alike.length > 1 ? `${alike.length} ${nameOf(mime)}` : nameOf(mime) + (width ? ` ${width}x${height}` : '');
  });
  const bytes = outputs.reduce((sum, output) => sum + (output.bytes ?? 0), 0);
  return kinds.join(' + ') + (bytes > 0 ? `, ${formatBytes(bytes)}` : '');
}

export const formatCount = (count: number): string => count.toLocaleString('en-US');
