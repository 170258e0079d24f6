import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { notStarted } from './children/failures.js';

/** Plain data, which goes to converter processes and into the keys of cached results. */
export interface OcrEngine {
  name: 'tesseract' | 'tesseract.js';
  version: string;
  languages: string[];
  /** Whether it has the data that tells which script a page is in. */
  detectsScript: boolean;
  /** The operator's `TESSDATA_PREFIX`, which converter processes do not inherit. */
  dataFolder?: string;
}

const ANSWER_MS = 20_000;
/** Earlier ones have no neural recogniser. */
const MIN_VERSION = 4;
const NOT_LANGUAGES = new Set(['osd', 'equ', 'snum']);
const MACHINE_FAULT = /^(EMFILE|ENFILE|ENOMEM|EAGAIN)$/;

/** The system's tesseract if it runs and has a language, and otherwise the packaged one. */
export async function findOcrEngine(): Promise<OcrEngine> {
  const [about, listing] = await Promise.all([ask('--version'), ask('--list-langs')]);
  const version = /^tesseract v?(\d\S*)/.exec(about)?.[1] ?? '';
  const installed = listing.split(/\r?\n/).filter((line) => /^[\w/]+$/.test(line));
  const languages = installed.filter((name) => !NOT_LANGUAGES.has(name)).sort();
  if (Number.parseInt(version, 10) >= MIN_VERSION && languages.length > 0) {
    const dataFolder = process.env.TESSDATA_PREFIX;
    return { name: 'tesseract', version, languages, detectsScript: installed.includes('osd'), dataFolder };
  }
  const packaged = createRequire(import.meta.url)('tesseract.js/package.json') as { version: string };
  return { name: 'tesseract.js', version: packaged.version, languages: ['eng'], detectsScript: false };
}

async function ask(option: string): Promise<string> {
  const { PATH, LD_LIBRARY_PATH, SystemRoot, TESSDATA_PREFIX } = process.env;
  const env = { PATH, LD_LIBRARY_PATH, SystemRoot, TESSDATA_PREFIX };
  try {
    return (await promisify(execFile)('tesseract', [option], { env, timeout: ANSWER_MS, killSignal: 'SIGKILL' }))
      .stdout;
  } catch (error) {
    // A busy machine must not settle the choice of engine for good.
    const { code, signal } = error as NodeJS.ErrnoException & { signal?: string };
    if (signal === 'SIGKILL' || MACHINE_FAULT.test(String(code))) throw notStarted(error);
    return '';
  }
}
