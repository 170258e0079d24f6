import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { PSM, Worker } from 'tesseract.js';
import { GatewayError } from '../../../../core/errors.js';
import { runFilter } from '../../../run/children/run-filter.js';
import type { OcrEngine } from '../../../run/ocr-engine.js';
import { chooseLanguages, MAX_LANGUAGES } from './languages.js';
import { type Line, parseLines } from './words.js';

/** Tesseract's page segmentation modes: find the columns and blocks, or read each line right across. */
const SEGMENTATION = { blocks: '3', rows: '6' };
/** Pages are scaled so that their print is about the size that it has at this resolution. */
const DPI = '300';

export interface Recogniser {
  languages: string[];
  read(image: Buffer, layout: keyof typeof SEGMENTATION): Promise<Line[]>;
}

export interface EngineOptions {
  engine: OcrEngine;
  maxMemoryBytes: number;
}

/** `page` is drawn only when there are too many languages to try them all. */
export function openRecogniser(options: EngineOptions, page: () => Promise<Buffer>): Promise<Recogniser> {
  return options.engine.name === 'tesseract' ? openInstalled(options, page) : openPackaged();
}

async function openInstalled(
  { engine, maxMemoryBytes }: EngineOptions,
  page: () => Promise<Buffer>,
): Promise<Recogniser> {
  // Its threads cost more than they save, and would take other tenants' cores.
  const env = { ...process.env, OMP_THREAD_LIMIT: '1', TESSDATA_PREFIX: engine.dataFolder };
  const run = (image: Buffer, ...args: string[]): Promise<string | undefined> =>
    runFilter('tesseract', ['stdin', 'stdout', '--dpi', DPI, ...args], image, { env, maxMemoryBytes });
  const needsScript = engine.detectsScript && engine.languages.length > MAX_LANGUAGES;
  const detected = needsScript && (await run(await page(), '--psm', '0', '-c', 'min_characters_to_try=10'));
  const languages = chooseLanguages(engine.languages, /^Script: (\w+)/m.exec(detected || '')?.[1]);
  return {
    languages,
    async read(image, layout) {
      const args = ['-l', languages.join('+'), '--psm', SEGMENTATION[layout], '-c', 'tessedit_create_tsv=1'];
      const table = await run(image, ...args);
      if (table !== undefined) return parseLines(table);
      const message = 'The model takes no images, and tesseract failed to read this one. Use a vision model.';
      throw new GatewayError('unsupported_media', message);
    },
  };
}

/** A thread of the converter process, kept for its tenant's next page. */
let packaged: Promise<Worker> | undefined;

async function openPackaged(): Promise<Recogniser> {
  packaged ??= startPackaged();
  const worker = await packaged;
  return {
    languages: ['eng'],
    async read(image, layout) {
      await worker.setParameters({ tessedit_pageseg_mode: SEGMENTATION[layout] as PSM, user_defined_dpi: DPI });
      const { data } = await worker.recognize(image, {}, { text: false, tsv: true });
      return parseLines(data.tsv ?? '');
    },
  };
}

async function startPackaged(): Promise<Worker> {
  const { createWorker, OEM } = (await import('tesseract.js')).default;
  const data = dirname(createRequire(import.meta.url).resolve('@tesseract.js-data/eng'));
  // Without these two it would download its data, and keep a copy in the working directory.
  return createWorker('eng', OEM.LSTM_ONLY, { langPath: join(data, '4.0.0_best_int'), cacheMethod: 'none' });
}
