import type { InlineFiles } from '../../text/inline/inline-files.js';
import { codeBlock } from '../../web/convert/fences.js';
import { readWithFiles } from '../../web/convert/page.js';
import { type Fields, fieldsOf, listOf, textOf } from './json.js';
import { asDisplayed } from './terminal.js';

/** In nbformat 3 the forms of a result are fields of the output, under these names. */
const OLD_NAMES = new Map([
  ['text', 'text/plain'],
  ['html', 'text/html'],
  ['markdown', 'text/markdown'],
  ['latex', 'text/latex'],
  ['json', 'application/json'],
  ['javascript', 'application/javascript'],
  ['png', 'image/png'],
  ['jpeg', 'image/jpeg'],
  ['svg', 'image/svg+xml'],
  ['pdf', 'application/pdf'],
]);
/** The best come first. */
const PICTURE_TYPES = ['image/png', 'image/jpeg', 'image/webp', 'image/gif', 'image/svg+xml', 'application/pdf'];
/** What Python prints for an object that it shows in another way: `<Figure size 640x480 with 1 Axes>`. */
const OBJECT_NAME = /^<[^\n]*>$|^alt\.\w+\(\.\.\.\)$/;
/** Data, or a chart's description, which holds its data. */
const DATA_TYPE = /^application\/(?:json|geo\+json|vnd\.(?:plotly|vega|dataresource)[\w.]*\+json)$/;
const MAX_CHART_CHARACTERS = 20_000;

/** Writes the outputs of a notebook's cells, each in one form. */
export class Outputs {
  /** Results that only a browser could show. */
  interactive = 0;
  hidden = 0;

  constructor(private readonly files: InlineFiles) {}

  /** `stem` starts the names of their pictures. */
  write(outputs: unknown[], stem: string): string[] {
    return joinStreams(outputs.map(fieldsOf)).flatMap((output, index) => {
      const [label, text] = this.labelled(output, `${stem}-output-${index + 1}`);
      return text ? `${label}:\n${text}` : [];
    });
  }

  /** Takes out the best picture among the forms, or else one of a wanted type, and gives its name. */
  file(forms: Fields, stem: string, isWanted: (type: string) => boolean): string | undefined {
    const type = [...PICTURE_TYPES, ...Object.keys(forms).filter(isWanted)].find((each) => forms[each]);
    if (!type) return undefined;
    const content = textOf(forms[type]);
    // An SVG is text in an output, and base64 in an attachment.
    return this.files.take(type, Buffer.from(content, content.includes('<') ? 'utf8' : 'base64'), stem);
  }

  private labelled(output: Fields, stem: string): [label: string, text: string] {
    if (output.output_type === 'stream')
      return [streamOf(output) === 'stderr' ? 'Output (stderr)' : 'Output', printed(textOf(output.text))];
    if (output.output_type === 'error' || output.output_type === 'pyerr') return ['Error', printed(errorOf(output))];
    const old = Object.entries(output).map(([name, form]) => [OLD_NAMES.get(name) ?? name, form] as const);
    const forms = output.data ? fieldsOf(output.data) : Object.fromEntries(old.filter(([type]) => type.includes('/')));
    return ['Output', this.result(forms, stem)];
  }

  private result(forms: Fields, stem: string): string {
    const written = textOf(forms['text/markdown'] ?? forms['text/latex']).trim();
    const plain = textOf(forms['text/plain']).trimEnd();
    const said = OBJECT_NAME.test(plain) ? '' : printed(plain);
    // A formula comes as a picture too, and its source says the same.
    const picture = forms['text/latex'] ? undefined : this.file(forms, stem, (type) => type.startsWith('image/'));
    if (picture) return [`![](${picture})`, written || said].filter(Boolean).join('\n');
    if (written && !forms['text/html']) return written;

    const page = readWithFiles(textOf(forms['text/html']), this.files);
    const data = dataOf(forms);
    const shown = data || page.markdown || written || said;
    if (shown === page.markdown) this.hidden += page.hidden;
    const others = Object.keys(forms).filter((type) => !/^text\/(plain|html)$/.test(type));
    const otherText = others.find((type) => type.startsWith('text/') && !type.includes('script'));
    if (!shown && otherText) return printed(textOf(forms[otherText]));
    if (data || page.markdown || (page.scripts === 0 && others.length === 0)) return shown || printed(plain);
    this.interactive++;
    return `${shown}\n[An interactive output is left out.]`.trimStart();
  }
}

const streamOf = (output: Fields): unknown => output.name ?? output.stream;

function printed(output: string): string {
  const text = asDisplayed(output);
  return text && codeBlock(text);
}

/** A kernel sends what is printed in pieces, which may end in the middle of a line. */
function joinStreams(outputs: Fields[]): Fields[] {
  const joined: Fields[] = [];
  for (const output of outputs) {
    const last = joined.at(-1);
    const continues = output.output_type === 'stream' && last?.output_type === 'stream';
    if (continues && streamOf(last) === streamOf(output)) last.text = textOf(last.text) + textOf(output.text);
    else joined.push({ ...output });
  }
  return joined;
}

function errorOf({ ename, evalue, traceback }: Fields): string {
  const trace = asDisplayed(listOf(traceback).map(textOf).join('\n'));
  const parts = [textOf(ename), textOf(evalue)].filter(Boolean);
  return parts.every((part) => trace.includes(part)) ? trace : `${parts.join(': ')}\n${trace}`;
}

function dataOf(forms: Fields): string {
  const type = Object.keys(forms).find((each) => DATA_TYPE.test(each));
  if (!type) return '';
  const form = forms[type];
  if (type === 'application/json') return codeBlock(typeof form === 'string' ? form : JSON.stringify(form), 'json');
  // Plotly repeats its whole theme in every chart.
  const json = JSON.stringify(form, (key, value) => (key === 'template' ? undefined : value));
  return json.length > MAX_CHART_CHARACTERS ? '' : `[Data of the type ${type}]\n${codeBlock(json, 'json')}`;
}
