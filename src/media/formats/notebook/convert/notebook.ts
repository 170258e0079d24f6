import type { Step } from '../../../../core/media.js';
import { BytesPayload } from '../../../../core/payload.js';
import type { Converted } from '../../../run/piece.js';
import { MemberList } from '../../member-list.js';
import { decodeText } from '../../text/decode.js';
import { InlineFiles } from '../../text/inline/inline-files.js';
import type { UnpackRecipe } from '../../text/recipes.js';
import { codeBlock } from '../../web/convert/fences.js';
import { hiddenSteps } from '../../web/convert/html-to-markdown.js';
import { type Fields, fieldsOf, listOf, textOf } from './json.js';
import { Outputs } from './outputs.js';

const ATTACHMENT = /attachment:([^)"'\n>]{1,255})/g;
const STORED_PICTURE = /("(?:image\/\w+|application\/pdf|png|jpeg)": ?")(?:[\w+/=]{64})[\w+/=\\]*/g;

/** Runs in a converter process. */
export async function readNotebook(input: Buffer, { facts, limits }: UnpackRecipe): Promise<Converted> {
  const source = await decodeText(new BytesPayload(input), facts);
  const members = new MemberList(limits);
  const files = new InlineFiles(members);
  const notebook = parse(source);
  if (!notebook) {
    const finding = 'not a well-formed notebook, so it is sent as its source, without the pictures of its outputs';
    const text = files.replaceIn(source.replace(STORED_PICTURE, '$1…'));
    return members.finish(`[This is ${finding}.]\n${text}`, [{ action: 'omit', reason: `it is ${finding}` }]);
  }

  const outputs = new Outputs(files);
  const cells = notebook.cells.map((cell, index) => writeCell(fieldsOf(cell), index + 1, notebook.language, outputs));
  const steps: Step[] = [
    { action: 'extract-text', reason: `its ${cells.length} cells and their outputs were read as Markdown` },
    ...hiddenSteps(outputs.hidden),
  ];
  if (outputs.interactive > 0)
    steps.push({ action: 'omit', reason: `left out ${outputs.interactive} outputs that only a browser can show` });
  return members.finish(files.replaceIn(cells.join('\n\n')) || '[The notebook has no cells.]', steps);
}

function parse(source: string): { cells: unknown[]; language: unknown } | undefined {
  let notebook: Fields;
  try {
    notebook = fieldsOf(JSON.parse(source));
  } catch {
    return undefined;
  }
  const { cells, worksheets, metadata } = notebook;
  if (!Array.isArray(cells) && !Array.isArray(worksheets)) return undefined;
  const { language_info, kernelspec, language } = fieldsOf(metadata);
  return {
    cells: [notebook, ...listOf(worksheets)].flatMap((sheet) => listOf(fieldsOf(sheet).cells)),
    language: fieldsOf(language_info).name ?? fieldsOf(kernelspec).language ?? language,
  };
}

function writeCell(cell: Fields, number: number, language: unknown, outputs: Outputs): string {
  const source = textOf(cell.source ?? cell.input).trimEnd();
  const stem = `cell-${number}`;
  // Cells may have been run in any order, and that explains many a result.
  const run = cell.execution_count ?? cell.prompt_number;
  const label = `[Cell ${number}${typeof run === 'number' ? `, In [${run}]` : ''}]`;
  let body = source && codeBlock(source);
  if (cell.cell_type === 'code') body &&= codeBlock(source, /^[\w+#-]*/.exec(textOf(cell.language ?? language))?.[0]);
  if (cell.cell_type === 'heading') body = `${'######'.slice(0, Number(textOf(cell.level)) || 1)} ${source}`;
  if (cell.cell_type === 'markdown') body = source;
  return [label, withAttachments(body, fieldsOf(cell.attachments), stem, outputs)]
    .concat(outputs.write(listOf(cell.outputs), stem))
    .filter(Boolean)
    .join('\n');
}

/** Each attachment is named where the text shows it, or else after the text. */
function withAttachments(text: string, attachments: Fields, stem: string, outputs: Outputs): string {
  const names = new Map<string, string>();
  const unused = new Set<string>();
  for (const [index, [own, forms]] of Object.entries(attachments).entries()) {
    const name = outputs.file(fieldsOf(forms), `${stem}-attachment-${index + 1}`, () => true);
    if (!name) continue;
    unused.add(`![](${name})`);
    names.set(own, name).set(own.replaceAll(' ', '%20'), name);
  }
  const named = text.replace(ATTACHMENT, (whole, own: string) => {
    const name = names.get(own.trimEnd());
    unused.delete(`![](${name})`);
    return name ?? whole;
  });
  return [named, ...unused].filter(Boolean).join('\n');
}
