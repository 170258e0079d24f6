import { GatewayError } from '../../core/errors.js';
import { kindOfMime } from '../../core/mime.js';
import type { PlanContext } from '../capacity/plan-context.js';
import { countTokens } from '../formats/text/shorten/count-tokens.js';
import { shorten } from '../formats/text/shorten/shorten.js';
import { originOf } from '../inspect/inspected-file.js';
import { planTextCaps } from '../plan/request-text.js';
import { fileTokens } from '../plan/tokens.js';
import { addSteps, type FittedAttachment, type OutgoingPiece, type OutgoingText } from './fitted-attachment.js';
import { FileFailure } from './fitted-files.js';
import type { TaskContext } from './perform.js';

/** A file's wrapper, besides its name. */
const WRAPPER_TOKENS = 10;
/** The note that says what is missing. */
const NOTE_TOKENS = 60;

/** The tokens of a request without its attachments, and those that it keeps free for the answer. */
export interface PromptSize {
  tokens(): number;
  answerTokens: number;
}

/** Brings the text of all a request's files within the model's context, if it cannot fit whole. */
export class RequestTextFitter {
  private readonly why: string;

  constructor(
    /** By message. */
    private readonly turns: FittedAttachment[][],
    private readonly context: PlanContext,
    private readonly taskContext: TaskContext,
  ) {
    this.why = `the request does not fit the model's context of ${context.profile.contextTokens} tokens`;
  }

  async fit(prompt: PromptSize): Promise<void> {
    const { profile, policy } = this.context;
    const files = this.turns.flat();
    if (!files.some(({ pieces }) => pieces.some(isContent))) return;
    const otherTokens = files.reduce((sum, file) => sum + this.mediaTokensOf(file), prompt.tokens());
    const { contextTokens } = profile;
    // No text has more tokens than characters, so most requests need no counting.
    if (files.reduce((sum, file) => sum + tokensOf(file, ({ length }) => length), otherTokens) <= contextTokens) return;
    const sizes = this.turns.map((turn) => turn.map((file) => tokensOf(file, countTokens)));
    const caps = planTextCaps(sizes, { contextTokens, otherTokens, answerTokens: prompt.answerTokens });
    const overlong = sizes
      .flat()
      .map((size, index) => ({ file: files[index] as FittedAttachment, size, cap: caps[index] as number }))
      .filter(({ size, cap }) => cap < size);
    if (overlong.length === 0) return;
    if (policy.convert !== 'auto') throw this.refusal(overlong.reduce((a, b) => (b.size > a.size ? b : a)));
    for (const { file, cap } of overlong) if (cap > 0) await this.cut(file, cap);
    this.leaveOut(new Set(overlong.flatMap(({ file, cap }) => (cap === 0 ? file : []))));
  }

  private mediaTokensOf({ pieces, hints }: FittedAttachment): number {
    const { profile } = this.context;
    return pieces.reduce((sum, piece) => sum + (piece.type === 'file' ? fileTokens(piece, hints, profile) : 0), 0);
  }

  private async cut(file: FittedAttachment, cap: number): Promise<void> {
    const { inspected, pieces } = file;
    if (!inspected) return;
    const tokens = Math.max(cap - wrapperTokensOf(file) - NOTE_TOKENS, cap / 2);
    const { head, missing, after } = await shorten(textOf(file), inspected.facts, tokens, (conversion, input) =>
      this.taskContext.convert({ conversion, input, origin: originOf(inspected) }),
    );
    const [kept, rest] = splitAt(pieces, head.length);
    const pictures = rest.filter(isPicture).length;
    const reason = `${missing}${pictures > 0 ? `, and the ${pictures} pictures there` : ''}, because ${this.why}`;
    file.pieces = [
      ...kept,
      { type: 'text', text: `[Left out here: ${reason}.]\n${after}` },
      ...rest.filter((piece) => !isContent(piece) && !isPicture(piece)),
    ];
    addSteps(file, [{ action: 'omit', reason: `left out ${reason}` }]);
  }

  /** A note for each member would not fit either, so their container has one for them all. */
  private leaveOut(crowded: Set<FittedAttachment>): void {
    const counts = new Map<FittedAttachment, number>();
    let container: FittedAttachment | undefined;
    for (const file of this.turns.flat()) {
      if (!file.inspected?.member || !container) container = file;
      if (!crowded.has(file)) continue;
      file.pieces = [];
      addSteps(file, [{ action: 'omit', reason: `left out, because ${this.why}` }]);
      counts.set(container, (counts.get(container) ?? 0) + 1);
    }
    for (const [file, count] of counts) {
      const what = crowded.has(file) ? 'this file' : `${count} of the files inside this one`;
      file.pieces.push({ type: 'text', text: `[Left out: ${what}, because ${this.why}.]`, isNote: true });
    }
  }

  private refusal({ file, size }: { file: FittedAttachment; size: number }): FileFailure {
    const wayOut = `Send a part of it, or use a model with a larger context. Conversion is set to ${this.context.policy.convert}; send x-modalgate-convert: auto to have it shortened.`;
    const message = `The file's text is about ${size} tokens, and with it ${this.why}. ${wayOut}`;
    return new FileFailure(file, new GatewayError('context_length_exceeded', message));
  }
}

const isContent = (piece: OutgoingPiece): piece is OutgoingText => piece.type === 'text' && !piece.isNote;
const isPicture = (piece: OutgoingPiece): boolean => piece.type === 'file' && kindOfMime(piece.mime) === 'image';
const wrapperTokensOf = (file: FittedAttachment): number =>
  WRAPPER_TOKENS + countTokens(file.attachment.filename ?? '');

function textOf({ pieces }: FittedAttachment): string {
  return pieces.flatMap((piece) => (isContent(piece) ? piece.text : [])).join('\n');
}

function tokensOf(file: FittedAttachment, count: (text: string) => number): number {
  const texts = file.isPlaceholder ? [] : file.pieces.filter(isContent);
  if (texts.length === 0) return 0;
  return texts.reduce((sum, { text, tokens }) => sum + (tokens ?? count(text)), wrapperTokensOf(file));
}

/** The pieces before and after an offset in `textOf` them. */
function splitAt(pieces: OutgoingPiece[], offset: number): [OutgoingPiece[], OutgoingPiece[]] {
  let left = offset;
  for (const [index, piece] of pieces.entries()) {
    if (!isContent(piece)) continue;
    if (left < piece.text.length) {
      const start: OutgoingPiece[] = left > 0 ? [{ type: 'text', text: piece.text.slice(0, left) }] : [];
      return [[...pieces.slice(0, index), ...start], pieces.slice(index)];
    }
    left -= piece.text.length + 1;
  }
  return [pieces, []];
}
