import { formatBytes, formatClock } from '../core/units.js';
import type { Media } from './wire.js';

export interface Usage {
  input: number;
  output: number;
  /** In US dollars. Null when the price is not known. */
  cost: number | null;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatCost(usd: number | null): string {
  return usd === null ? 'unknown' : `$${usd.toLocaleString('en-US', { maximumSignificantDigits: 2 })}`;
}

export function formatUsage({ input, output, cost }: Usage): string {
  const price = cost === null ? 'price unknown' : formatCost(cost);
  return `${formatCount(input)} tokens in · ${formatCount(output)} out · ${price}`;
}

export function formatMedia({ mime, width, height, pages, seconds }: Media): string {
  const facts = [mime, width && `${width} × ${height}`, pages !== 1 && pages && `${pages} pages`];
  return [...facts, seconds && formatClock(Math.ceil(seconds))].filter(Boolean).join(' · ');
}

/** Several files are counted, not listed, and the pieces of text among them are one. */
export function formatOutputs(outputs: Media[]): string {
  const files = outputs.filter(({ mime }) => mime !== 'text/plain');
  const counted = [...new Set(files.map(({ mime }) => mime))].map(
    (mime) => `${files.filter((file) => file.mime === mime).length} × ${mime}`,
  );
  const described = files.length === 1 ? files.map(formatMedia) : counted;
  return [...described, ...(files.length < outputs.length ? ['text'] : [])].join(' + ');
}

/** A file that is passed by reference has no known size. */
export function formatSize(media: Media[]): string {
  if (media.every(({ bytes }) => bytes === undefined)) return '–';
  return formatBytes(media.reduce((sum, { bytes = 0 }) => sum + bytes, 0));
}

export function formatTime(seconds: number): string {
  return new Date(seconds * 1000).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}
