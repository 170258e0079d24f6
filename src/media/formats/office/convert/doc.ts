import CFB from 'cfb';
import iconv from 'iconv-lite';
import { COMMENTS, HEADERS, omittedObjects, type Prepared, section } from './side-text.js';
import { writeCompoundFile } from './write-compound-file.js';

interface Span {
  start: number;
  end: number;
}

/** A stretch of text, and the bytes that each of its characters takes. */
type Piece = Span & { width: number };

const WORD_97 = 0xc1;
/** Offsets in the file's header. */
const AT = { version: 2, flags: 10, storyLengths: 0x4c, formatPages: 0xfa, pieces: 0x1a2 };
const SECOND_TABLE = 0x0200;
const EIGHT_BIT = 0x40000000;
const PAGE_BYTES = 512;
const [DELETED, STRUCK, POSITION] = [0x0800, 0x0837, 0x2a48];
const SUPERSCRIPT = 1;
const RAISED = 'Superscripts, which the text above shows as ordinary digits';
const CONTEXT_BYTES = 40;
/** By the top three bits of a property's code. Zero where the value states its own length. */
const VALUE_BYTES = [1, 1, 2, 4, 2, 2, 0, 3];
/** The text is one run of stories. Those without a title are read by anydoc, or unused. */
const STORIES = ['', '', HEADERS, '', COMMENTS, '', 'Text in shapes', 'Text in the shapes of page headers'];
const [FIELD_START, FIELD_RESULT, FIELD_END] = ['\x13', '\x14', '\x15'];

/** Reads what anydoc skips in a Word 97-2003 file, and strikes out the tracked deletions that it would keep. */
export function prepareDoc(input: Buffer): Prepared {
  const file = CFB.parse(input);
  const stream = (name: string): Buffer => Buffer.from(CFB.find(file, name)?.content ?? []);
  const word = stream('/WordDocument');
  if (word.readUInt16LE(AT.version) < WORD_97) return { file: input, blocks: [], omissions: [] };
  const table = stream(word.readUInt16LE(AT.flags) & SECOND_TABLE ? '/1Table' : '/0Table');
  const part = (at: number): Buffer => table.subarray(word.readUInt32LE(at)).subarray(0, word.readUInt32LE(at + 4));

  const pieces = piecesOf(part(AT.pieces));
  const text = wholeText(word, pieces);
  let end = 0;
  const blocks = STORIES.flatMap((title, index) => {
    const start = end;
    end += word.readUInt32LE(AT.storyLengths + index * 4);
    return title ? section(title, withoutFieldCodes(text.slice(start, end)).split('\r')) : [];
  });
  const objects = file.FullPaths.filter((path) => /^[^/]*\/ObjectPool\/[^/]+\/$/.test(path)).length;
  const omissions = omittedObjects(objects);
  const properties = [...propertiesOf(word, part(AT.formatPages))];
  const raised = properties.filter(({ bytes }) => bytes.readUInt16LE(0) === POSITION && bytes[2] === SUPERSCRIPT);
  blocks.push(
    ...section(
      RAISED,
      raised.map((run) => raisedNumber(word, pieces, run)),
    ),
  );
  const deletions = properties.filter(({ bytes }) => bytes.readUInt16LE(0) === DELETED && bytes[2]);
  if (deletions.length === 0) return { file: input, blocks, omissions };
  for (const { bytes } of deletions) bytes.writeUInt16LE(STRUCK);
  CFB.utils.cfb_add(file, '/WordDocument', word);
  return { file: writeCompoundFile(file), blocks, omissions };
}

function piecesOf(index: Buffer): Piece[] {
  let at = 0;
  while (index[at] === 1) at += 3 + index.readUInt16LE(at + 1);
  const list = index.subarray(at + 5).subarray(0, index.readUInt32LE(at + 1));
  const count = Math.floor((list.length - 4) / 12);
  return Array.from({ length: count }, (_, n) => {
    const length = list.readUInt32LE(n * 4 + 4) - list.readUInt32LE(n * 4);
    const place = list.readUInt32LE((count + 1) * 4 + n * 8 + 2);
    const [start, width] = place & EIGHT_BIT ? [(place - EIGHT_BIT) / 2, 1] : [place, 2];
    return { start, end: start + length * width, width };
  });
}

function textOf(word: Buffer, { start, end, width }: Piece): string {
  return width === 1 ? iconv.decode(word.subarray(start, end), 'windows-1252') : word.toString('utf16le', start, end);
}

function wholeText(word: Buffer, pieces: Piece[]): string {
  // Pieces that overlap could otherwise make a small file endless.
  return pieces.reduce((text, piece) => (text.length < word.length ? text + textOf(word, piece) : text), '');
}

/** The word that a raised number belongs to, as in `10^6`. Empty for a run that is no number. */
function raisedNumber(word: Buffer, pieces: Piece[], { start, end }: Span): string {
  const piece = pieces.find((candidate) => candidate.start <= start && start < candidate.end);
  const number = piece && textOf(word, { ...piece, start, end });
  if (!number || !/^[\d+-]+$/.test(number)) return '';
  const before = textOf(word, { ...piece, start: Math.max(piece.start, start - CONTEXT_BYTES), end: start });
  return `${/[^\s\p{Cc}]*$/u.exec(before)?.[0]}^${number}`;
}

function withoutFieldCodes(story: string): string {
  const inCode: boolean[] = [];
  let text = '';
  for (const character of story) {
    if (character === FIELD_START) inCode.push(true);
    else if (character === FIELD_RESULT) inCode.splice(-1, 1, false);
    else if (character === FIELD_END) inCode.pop();
    else if (!inCode.includes(true)) text += character < ' ' && character !== '\r' ? ' ' : character;
  }
  return text;
}

/** Each character property, as a view of `word`, with the text it applies to. `index` lists the pages that hold them. */
function* propertiesOf(word: Buffer, index: Buffer): Generator<Span & { bytes: Buffer }> {
  for (let entry = index.length / 2 + 2; entry < index.length; entry += 4) {
    const page = word.subarray(index.readUInt32LE(entry) * PAGE_BYTES);
    const runs = page.readUInt8(PAGE_BYTES - 1);
    for (let run = 0; run < runs; run++) {
      const at = page.readUInt8((runs + 1) * 4 + run) * 2;
      let bytes = page.subarray(at + 1).subarray(0, at && page.readUInt8(at));
      while (bytes.length >= 3) {
        yield { start: page.readUInt32LE(run * 4), end: page.readUInt32LE(run * 4 + 4), bytes };
        bytes = bytes.subarray(2 + (VALUE_BYTES[bytes.readUInt16LE(0) >> 13] || 1 + bytes.readUInt8(2)));
      }
    }
  }
}
