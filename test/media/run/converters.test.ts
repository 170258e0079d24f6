import { hash } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readConfigText } from '../../../src/app/read-config.js';
import { converterSizes } from '../../../src/config/converter-settings.js';
import { BytesPayload } from '../../../src/core/payload.js';
import * as image from '../../../src/media/formats/image/converters.js';
import { OFFICE_TO_MARKDOWN } from '../../../src/media/formats/office/plan.js';
import * as pdf from '../../../src/media/formats/pdf/converters.js';
import * as recording from '../../../src/media/formats/recording/converters.js';
import { ChildMemory } from '../../../src/media/run/children/child-memory.js';
import { conversion } from '../../../src/media/run/converter.js';
import { Converters } from '../../../src/media/run/converters.js';
import { workContext } from '../../support/work-context.js';

// A result that is missed is paid for again, so a key must change only on purpose.
test.each([
  ['convertImage', 'false', image.CONVERT_IMAGE],
  ['describe', '"a/describer"', image.DESCRIBE],
  ['trimPdf', 'false', pdf.TRIM_PDF],
  ['pdfToText', 'false', pdf.PDF_TO_TEXT],
  ['firstPages', 'false', pdf.FIRST_PAGES],
  ['officeToMarkdown', 'false', OFFICE_TO_MARKDOWN],
  ['convertAudio', 'false', recording.CONVERT_AUDIO],
  ['convertVideo', 'false', recording.CONVERT_VIDEO],
  ['extractFrames', 'false', recording.EXTRACT_FRAMES],
  ['transcribe', '["a/transcriber",false]', recording.TRANSCRIBE],
])(
  'a stored result of %s is filed under version 2, so that none of version 1 is served',
  async (name, setting, converter) => {
    const { media } = readConfigText('', {});
    const entry = { meta: { steps: [], pieces: [{ type: 'text' }] }, blobs: [Buffer.from('Stored.')] };
    const stored = { get: vi.fn(async () => entry) };
    const converters = new Converters(media, { stored }, converterSizes(media.converters), new ChildMemory());
    onTestFinished(() => converters.close());
    const secondModels = { describer: { id: 'a/describer' }, transcriber: { id: 'a/transcriber' } };

    const request = { conversion: conversion(converter, { a: 1 }), input: new BytesPayload(Buffer.from('file')) };
    const { pieces } = await converters.convert(request, { ...workContext(), secondModels });

    const file = hash('sha256', 'file');
    const digest = hash('sha256', `[2,"${file}",{"do":"${name}","recipe":{"a":1}},${setting}]`);
    expect(stored.get.mock.calls[0]?.[1]).toBe(`${file}/${digest}`);
    expect(pieces).toEqual([{ type: 'text', text: 'Stored.' }]);
  },
);
