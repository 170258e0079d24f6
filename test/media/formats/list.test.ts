import { expect, test } from 'vitest';
import { extensionOf, isCanonicalMime, mimeOfExtension } from '../../../src/core/mime.js';
import { FORMATS } from '../../../src/media/formats/list.js';
import { canonicalType, formatOf, usualExtension } from '../../../src/media/formats/lookup.js';

const types = FORMATS.flatMap((format) => Object.entries(format.types));

test('a type belongs to one format, and each of its synonyms leads to it', () => {
  expect(new Set(types.map(([mime]) => mime)).size).toBe(types.length);
  for (const [mime, [, ...synonyms]] of types) {
    for (const name of [mime, ...synonyms]) expect(canonicalType(` ${name.toUpperCase()}; a=b`)).toBe(mime);
  }
});

test('formats name a type as catalogs and providers do', () => {
  for (const [mime, [extension]] of types.filter(([mime]) => isCanonicalMime(mime))) {
    expect(usualExtension(mime)).toBe(extensionOf(mime));
    expect(canonicalType(extension)).toBe(mimeOfExtension(extension));
  }
});

test('every format has examples for the docs, of its own types', () => {
  for (const format of FORMATS) {
    const examples = Object.values(format.examples);
    expect(examples).not.toEqual([]);
    for (const { mime } of examples) expect(formatOf(mime)).toBe(format);
  }
});
