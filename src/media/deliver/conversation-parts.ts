import type { ModelProfile } from '../../catalog/profile.js';
import type { Content } from '../../core/conversation.js';
import type { MediaPart, PartReport, Step } from '../../core/media.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import { estimateTextTokens } from '../../core/text-tokens.js';
import type { Warnings } from '../../core/warnings.js';
import { escapeClosingTags, openingTag } from '../../core/wrapper-text.js';
import { isLink, originOf } from '../inspect/inspected-file.js';
import { fileTokens } from '../plan/tokens.js';
import type { FittedAttachment, OutgoingFile, OutgoingPiece } from './fitted-attachment.js';
import { fitHints } from './hints.js';

/** A part whose delivery waits for a copy at the provider. */
export interface PendingUpload {
  part: MediaPart;
  payload: Payload;
  /** The caller's file, of which `payload` may be a conversion. */
  origin: Payload;
  isStored: boolean;
  report: PartReport;
}

export interface ConversationParts {
  /** What stands in the conversation where the attachment was. */
  parts: Content[];
  report: PartReport;
  uploads: PendingUpload[];
}

const ESCAPE_STEP: Step = {
  action: 'escape',
  reason: 'the text holds a tag that would end its wrapper, so a backslash was put inside that tag',
};

export function toConversationParts(
  fitted: FittedAttachment,
  profile: ModelProfile,
  warnings: Warnings,
): ConversationParts {
  const report = reportOf(fitted, profile);
  const uploads: PendingUpload[] = [];
  const { param, filename, native, source } = fitted.attachment;
  const mediaPart = ({ mime, delivery, toUpload: payload }: OutgoingFile): MediaPart => {
    const kind = kindOfMime(mime);
    const hints = fitHints(fitted.hints, kind, profile, warnings);
    const isOriginalType = mime === fitted.inspected?.facts.mime;
    const part: MediaPart = {
      type: 'media',
      param,
      kind,
      mime,
      delivery,
      hints,
      ...(isOriginalType && { filename, native }),
    };
    if (payload)
      uploads.push({
        part,
        payload,
        origin: originOf(fitted.inspected) ?? payload,
        isStored: source.type === 'file',
        report,
      });
    return part;
  };

  const parts: Content[] = [];
  const { pieces, isEscaped } = withoutClosingTags(fitted);
  if (isEscaped) report.steps = [...report.steps, ESCAPE_STEP];
  for (const piece of framed({ ...fitted, pieces })) {
    append(parts, piece.type === 'file' ? mediaPart(piece) : { type: 'text', text: piece.text });
  }
  return { parts, report, uploads };
}

/** Neighbouring texts become one. */
export function append(parts: Content[], part: Content): void {
  const last = parts.at(-1);
  if (part.type === 'text' && last?.type === 'text') last.text += `\n${part.text}`;
  else parts.push(part);
}

/** Neighbouring texts are joined first, since a tag could start in one and end in the next. */
function withoutClosingTags(fitted: FittedAttachment): { pieces: OutgoingPiece[]; isEscaped: boolean } {
  const pieces: OutgoingPiece[] = [];
  for (const piece of fitted.pieces) {
    const last = pieces.at(-1);
    if (piece.type === 'text' && last?.type === 'text') {
      last.text += `\n${piece.text}`;
      last.isNote &&= piece.isNote;
    } else pieces.push({ ...piece });
  }
  const { enclosingTag } = fitted.attachment;
  let isEscaped = false;
  for (const piece of pieces) {
    if (piece.type !== 'text') continue;
    const escaped = escapeClosingTags(piece.text, enclosingTag ? ['file', enclosingTag] : ['file']);
    isEscaped ||= escaped.length > piece.text.length;
    piece.text = escaped;
  }
  return { pieces, isEscaped };
}

/** Text that came from a file is marked off from the caller's own words. */
function framed({ pieces, attachment: { filename }, inspected, isPlaceholder }: FittedAttachment): OutgoingPiece[] {
  const [first] = pieces;
  if (!first || isPlaceholder) return pieces;
  if (!inspected?.member && pieces.every((piece) => piece.type === 'file' || piece.isNote)) return pieces;
  // A PDF or a recording may be followed by the rest of itself as text. What follows a picture is only about it.
  const mayBeContinued = first.type === 'file' && kindOfMime(first.mime) !== 'image';
  // A member is framed whatever it is, since nothing else gives its path.
  const start = inspected?.member
    ? 0
    : pieces.findIndex((piece, index) => piece.type === 'text' && (index === 0 || (mayBeContinued && !piece.isNote)));
  if (start < 0) return pieces;
  return [
    ...pieces.toSpliced(start, 0, { type: 'text', text: openingTag(filename) }),
    { type: 'text', text: '</file>' },
  ];
}

function reportOf(fitted: FittedAttachment, profile: ModelProfile): PartReport {
  const { attachment, inspected, pieces, steps, hints, cache } = fitted;
  const facts = inspected?.facts;
  const tokensOf = (piece: OutgoingPiece): number =>
    piece.type === 'text' ? (piece.tokens ?? estimateTextTokens(piece.text)) : fileTokens(piece, hints, profile);
  return {
    param: attachment.param,
    detected:
      !facts || isLink(facts)
        ? { mime: facts?.mime ?? 'unknown' }
        : { ...facts, sha256: inspected.payload?.knownSha256 },
    steps,
    delivery: fitted.isPlaceholder
      ? 'placeholder'
      : (pieces.find((piece) => piece.type === 'file')?.delivery.via ?? 'text'),
    outputs: pieces.map((piece) => {
      if (piece.type === 'text') return { mime: 'text/plain', bytes: Buffer.byteLength(piece.text) };
      const { mime, width, height, delivery } = piece;
      return { mime, bytes: delivery.via === 'inline' ? delivery.payload.size : piece.toUpload?.size, width, height };
    }),
    tokens: pieces.reduce((sum, piece) => sum + tokensOf(piece), 0),
    cache,
  };
}
