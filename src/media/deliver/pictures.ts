import { GatewayError } from '../../core/errors.js';
import { kindOfMime } from '../../core/mime.js';
import type { Payload } from '../../core/payload.js';
import type { FittedAttachment, OutgoingFile, OutgoingPiece } from './fitted-attachment.js';
import { FileFailure } from './fitted-files.js';

/** An image that the gateway holds, in its place among an attachment's pieces. */
export interface Picture {
  fitted: FittedAttachment;
  piece: OutgoingFile;
  payload: Payload;
}

export function picturesOf(attachments: FittedAttachment[]): Picture[] {
  return attachments.flatMap((fitted) =>
    fitted.pieces.flatMap((piece) =>
      piece.type === 'file' && piece.delivery.via === 'inline' && kindOfMime(piece.mime) === 'image'
        ? { fitted, piece, payload: piece.delivery.payload }
        : [],
    ),
  );
}

/** Those that go by reference too, and for some providers documents. */
export function countImages(attachments: FittedAttachment[], withDocuments: boolean): number {
  const counts = (piece: OutgoingPiece): boolean =>
    piece.type === 'file' &&
    (kindOfMime(piece.mime) === 'image' || (withDocuments && kindOfMime(piece.mime) === 'document'));
  return attachments.reduce((sum, fitted) => sum + fitted.pieces.filter(counts).length, 0);
}

export function replace({ fitted, piece }: Picture, pieces: OutgoingPiece[]): void {
  fitted.pieces.splice(fitted.pieces.indexOf(piece), 1, ...pieces);
}

/** Lays a conversion's failure on its file, which the policy may then leave out. */
export function naming(fitted: FittedAttachment): (error: unknown) => never {
  return (error) => {
    throw error instanceof GatewayError ? new FileFailure(fitted, error) : error;
  };
}
