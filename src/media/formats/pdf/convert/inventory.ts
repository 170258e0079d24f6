import { type Pdfium, withMemory } from '../engine.js';

/** What the layout may rightly drop or respell: white space, hyphens, brackets, and codes that are no character. */
const UNCOUNTED = /[\s\p{C}\ufffd()−-]/u;
/** One count for each UTF-16 unit. It is all zeros between uses. */
const balance = new Int32Array(0x10000);

/** A page's characters as pdfium lists them, without their positions. The laid-out text is held against it. */
export class Inventory {
  private readonly text: string;
  private respelled = '';

  constructor(pdfium: Pdfium, layer: number) {
    const count = Math.max(pdfium.FPDFText_CountChars(layer), 0);
    this.text = withMemory(pdfium, (count + 1) * 4, (address, view) => {
      const written = pdfium.FPDFText_GetText(layer, 0, count, address);
      return view().toString('utf16le', 0, Math.max(written - 1, 0) * 2);
    });
  }

  /** For a character that is carried as another. */
  strikeOff(character: string): void {
    this.respelled += character;
  }

  /** The words of the page that have a character of which `output` has too few. */
  missingFrom(output: string): string[] {
    const carried = output + this.respelled;
    if (shortfall(this.text, carried).size === 0) return [];
    // Raised and lowered digits are the same digits.
    const text = this.text.normalize('NFKD');
    const missing = shortfall(text, carried.normalize('NFKD'));
    return missing.size > 0 ? text.split(/\s+/).filter((word) => [...word].some((each) => missing.has(each))) : [];
  }
}

function shortfall(source: string, output: string): Set<string> {
  const missing = new Set<string>();
  for (let at = 0; at < output.length; at++) (balance[output.charCodeAt(at)] as number)++;
  for (let at = 0; at < source.length; at++) {
    const code = source.charCodeAt(at);
    if (code > 32 && --(balance[code] as number) < 0 && !UNCOUNTED.test(source.charAt(at)))
      missing.add(source.charAt(at));
  }
  balance.fill(0);
  return missing;
}
