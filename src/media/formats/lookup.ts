import { type Detector, EVIDENCE, type Format } from './format.js';
import { FORMATS } from './list.js';
import { unknownFormat } from './unknown/index.js';

const TYPES = new Map(
  FORMATS.flatMap((format) => Object.entries(format.types).map(([mime, names]) => [mime, { format, names }] as const)),
);
// Reversed, so that the first type with an extension wins.
const TYPES_BY_NAME = new Map(
  [...TYPES].reverse().flatMap(([mime, { names }]) => [mime, ...names].map((name) => [name, mime] as const)),
);

/** In the order in which they are tried. */
export const DETECTORS: readonly Detector[] = EVIDENCE.flatMap((evidence) =>
  [...FORMATS, unknownFormat].flatMap(({ detectors }) => detectors.filter((each) => each.evidence === evidence)),
);

/** Whether it is a canonical type of one of the formats. These are few and fixed, so they can be metric labels. */
export const isKnownType = (mime: string): boolean => TYPES.has(mime);

export const formatOf = (mime: string): Format => TYPES.get(mime)?.format ?? unknownFormat;

export const usualExtension = (mime: string): string => TYPES.get(mime)?.names[0] ?? 'bin';

/** The canonical type that a label or an extension stands for, if any. */
export function canonicalType(label: string | undefined): string | undefined {
  return TYPES_BY_NAME.get(label?.split(';', 1)[0]?.trim().toLowerCase() ?? '');
}
