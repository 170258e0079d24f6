import { isUtf8 } from 'node:buffer';
import type { SchemaElement, SchemaTree } from 'hyparquet';
import type { Cell } from './table.js';
import { blobLabel } from './tables.js';

const DIGITS: Record<string, number> = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const CONTROL = /[^\P{Cc}\t\r\n]/u;

/** The library's own would cut a time to milliseconds, and a long number in JSON to 17 digits. */
export const PARSERS = {
  timestampFromMilliseconds: (count: bigint): string => timestamp(count, 3),
  timestampFromMicroseconds: (count: bigint): string => timestamp(count, 6),
  timestampFromNanoseconds: (count: bigint): string => timestamp(count, 9),
  dateFromDays: (days: number): string => timestamp(BigInt(days) * 86_400n, 0).replace(' 00:00:00', ''),
  jsonFromBytes: (bytes?: Uint8Array): string | undefined => bytes && Buffer.from(bytes).toString(),
};

/** The element's logical type, or what an older writer gives in its place. */
const annotationOf = (element: SchemaElement): string => element.logical_type?.type ?? element.converted_type ?? '';

/** The library would round a decimal and fail on the others, so they are read as what they are stored in. */
export function withoutLossyTypes(element: SchemaElement): SchemaElement {
  const isLossy = ['DECIMAL', 'INTERVAL', 'BSON'].includes(annotationOf(element));
  return isLossy ? { ...element, converted_type: undefined, logical_type: undefined } : element;
}

export function typeOf({ element, children }: SchemaTree): string {
  const { logical_type: logical, converted_type: converted } = element;
  const annotation = annotationOf(element);
  const [only] = children;
  if (only && annotation === 'LIST')
    return `list<${typeOf(only.children.length === 1 ? (only.children[0] as SchemaTree) : only)}>`;
  if (only && annotation === 'MAP') return `map<${only.children.map(typeOf).join(', ')}>`;
  if (only) return `struct<${children.map((child) => `${child.element.name}: ${typeOf(child)}`).join(', ')}>`;
  if (annotation === 'DECIMAL') return `decimal, scale ${scaleOf(element)}`;
  if (logical?.type === 'TIMESTAMP') return logical.isAdjustedToUTC ? 'timestamp, UTC' : 'timestamp, no time zone';
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? '' : 'u'}int${logical.bitWidth}`;
  if (element.type === 'INT96') return 'timestamp';
  return (converted === 'UTF8' ? 'string' : annotation || (element.type ?? '')).toLowerCase();
}

/** A nested value is JSON. */
export function cellOf(value: unknown, node: SchemaTree): Cell {
  if (value === null || value === undefined) return null;
  return isNested(value) ? toJson(value, node) : scalar(value, leafOf(node));
}

const isNested = (value: unknown): value is object => typeof value === 'object' && !(value instanceof Uint8Array);
/** Below the groups that only wrap a list's element. */
const leafOf = (node: SchemaTree): SchemaElement =>
  node.children.length === 1 ? leafOf(node.children[0] as SchemaTree) : node.element;

function toJson(value: unknown, node: SchemaTree): string {
  if (value === null || value === undefined) return 'null';
  if (!isNested(value)) {
    const text = scalar(value, leafOf(node));
    const isFigure = typeof value !== 'string' && /^(-?[\d.]+(e[-+]\d+)?|true|false)$/.test(text);
    return isFigure ? text : JSON.stringify(text);
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return `[${Array.from(value as unknown[], (item) => toJson(item, node)).join(',')}]`;
  }
  const members = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}:${toJson(item, fieldOf(node, key))}`,
  );
  return `{${members.join(',')}}`;
}

/** The schema of a struct's field or a map's value, in `node` or in the lists that it wraps. */
function fieldOf(node: SchemaTree, key: string): SchemaTree {
  const [first] = node.children;
  const annotation = annotationOf(node.element);
  if (annotation === 'MAP') return first?.children[1] ?? node;
  const field = annotation === 'LIST' ? undefined : node.children.find(({ element }) => element.name === key);
  return field ?? (first ? fieldOf(first, key) : node);
}

function scalar(value: unknown, element: SchemaElement): string {
  const annotation = annotationOf(element);
  if (annotation === 'DECIMAL') return decimal(integerOf(value), scaleOf(element));
  if (/^TIME(_|$)/.test(annotation)) {
    const unit = element.logical_type?.type === 'TIME' ? element.logical_type.unit : annotation.slice('TIME_'.length);
    return timestamp(integerOf(value), DIGITS[unit] ?? 3).replace('1970-01-01 ', '');
  }
  if (value instanceof Uint8Array) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.length);
    if (annotation === 'INTERVAL') {
      return `${bytes.readUInt32LE(0)} months ${bytes.readUInt32LE(4)} days ${bytes.readUInt32LE(8) / 1000} s`;
    }
    // Older writers do not mark their strings as such.
    return isUtf8(bytes) && !CONTROL.test(bytes.toString()) ? bytes.toString() : blobLabel(bytes.length);
  }
  return element.type === 'FLOAT' && typeof value === 'number' ? shortestFloat(value) : String(value);
}

function scaleOf({ logical_type: logical, scale }: SchemaElement): number {
  return (logical?.type === 'DECIMAL' ? logical.scale : scale) ?? 0;
}

function integerOf(value: unknown): bigint {
  if (!(value instanceof Uint8Array)) return BigInt(value as number | bigint);
  return BigInt.asIntN(value.length * 8, BigInt(`0x0${Buffer.from(value).toString('hex')}`));
}

function decimal(units: bigint, scale: number): string {
  if (scale <= 0 || scale > 100) return scale === 0 ? String(units) : `${units}e${-scale}`;
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** 1.1 in 32 bits would otherwise read 1.100000023841858. */
function shortestFloat(value: number): string {
  const digits = [6, 7, 8].find((count) => Math.fround(Number(value.toPrecision(count))) === value) ?? 9;
  return String(Number(value.toPrecision(digits)));
}

/** `count` is in units of 10 to the power of minus `digits` seconds since 1970. */
function timestamp(count: bigint, digits: number): string {
  const unit = 10n ** BigInt(digits);
  const fraction = ((count % unit) + unit) % unit;
  const date = new Date(Number((count - fraction) / unit) * 1000);
  if (Number.isNaN(date.getTime())) return `${decimal(count, digits)} s from 1970`;
  const rest = fraction > 0n ? `.${String(fraction).padStart(digits, '0').replace(/0+$/, '')}` : '';
  return date.toISOString().slice(0, -5).replace('T', ' ') + rest;
}
