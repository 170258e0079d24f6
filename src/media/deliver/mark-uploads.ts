import type { ModelProfile } from '../../catalog/profile.js';
import { base64Length } from '../../core/payload.js';
import { roundedDown } from '../capacity/shares.js';
import { planUploads, type UploadRules } from '../capacity/uploads.js';
import { addSteps, encodedBytesOf, type FittedAttachment, inlineBytes } from './fitted-attachment.js';

/** Stands for the reference until the gateway has made the copy, which it does only for a request that is valid. */
const NOT_YET_UPLOADED = 'not-yet-uploaded';

/** Marks the files that go by upload. */
export function markUploads(
  attachments: FittedAttachment[],
  textBytes: number,
  profile: ModelProfile,
  rules: UploadRules,
): void {
  const files = attachments.flatMap((fitted) =>
    fitted.pieces.flatMap((piece) => {
      if (piece.type !== 'file' || piece.delivery.via !== 'inline') return [];
      const isStored = fitted.attachment.source.type === 'file';
      return { fitted, piece, payload: piece.delivery.payload, mime: piece.mime, bytes: inlineBytes(piece), isStored };
    }),
  );
  const used = attachments.reduce((sum, fitted) => sum + encodedBytesOf(fitted), textBytes);
  const room = files.reduce((sum, { bytes }) => sum + base64Length(bytes), profile.delivery.maxRequestBytes - used);
  // The room shrinks a little with the text of each turn, which must not send an earlier file another way.
  const reasons = planUploads(
    files,
    used > profile.delivery.maxRequestBytes ? roundedDown(room) : room,
    profile,
    rules,
  );
  files.forEach(({ fitted, piece, payload }, index) => {
    const reason = reasons[index];
    if (!reason) return;
    piece.toUpload = payload;
    piece.delivery =
      rules.via === 'upload'
        ? { via: 'upload', id: NOT_YET_UPLOADED }
        : { via: 'bucket', uri: `${profile.delivery.bucket?.scheme}://${NOT_YET_UPLOADED}` };
    addSteps(fitted, [{ action: 'upload', reason }]);
  });
}
