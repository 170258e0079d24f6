import { formatNumeral } from '../../../markup/numerals.js';
import { Assembly } from '../../word/assembly.js';
import { NOTE_NUMERALS } from '../../word/story.js';
import { Flow } from './flow.js';

export type NoteKind = keyof typeof NOTE_NUMERALS;

/** The assembly of a file that is no archive. */
export class LegacyAssembly extends Assembly {
  private readonly noteCounts = { footnote: 0, endnote: 0 };

  constructor(input: Buffer) {
    super(new Map([['', input]]));
  }

  /** The blocks of the flow that `write` fills. */
  flow(write: (flow: Flow) => void): string[] {
    const flow = new Flow(this);
    write(flow);
    return flow.finish();
  }

  /** Keeps a note, and gives its reference. */
  note(kind: NoteKind, blocks: string[]): string {
    const label = formatNumeral(++this.noteCounts[kind], NOTE_NUMERALS[kind]);
    this.addNote(label, blocks);
    return `[^${label}]`;
  }

  damaged(what: string): void {
    this.omit(`damaged parts that hold ${what}`);
  }
}
