import type { ModelProfile } from '../../catalog/profile.js';
import { base64Length } from '../../core/payload.js';
import { planUploads, type UploadRules } from '../capacity/uploads.js';
import { addSteps, inlineBytes, type Parcel, weightOf } from './fitted-attachment.js';

/** Stands for the reference until the gateway has made the copy, which it does only for a request that is valid. */
const NOT_YET_UPLOADED = 'not-yet-uploaded';

/** Marks the files that go by upload. */
export function promote(parcels: Parcel[], textBytes: number, profile: ModelProfile, rules: UploadRules): void {
  const files = parcels.flatMap((parcel) =>
    parcel.items.flatMap((item) => {
      if (item.type !== 'file' || item.delivery.via !== 'inline') return [];
      const isStored = parcel.attachment.source.type === 'file';
      return { parcel, item, payload: item.delivery.payload, mime: item.mime, bytes: inlineBytes(item), isStored };
    }),
  );
  const used = parcels.reduce((sum, parcel) => sum + weightOf(parcel), textBytes);
  const room = files.reduce((sum, { bytes }) => sum + base64Length(bytes), profile.delivery.maxRequestBytes - used);
  const reasons = planUploads(files, room, profile, rules);
  files.forEach(({ parcel, item, payload }, index) => {
    const reason = reasons[index];
    if (!reason) return;
    item.toUpload = payload;
    item.delivery =
      rules.via === 'upload'
        ? { via: 'upload', id: NOT_YET_UPLOADED }
        : { via: 'bucket', uri: `${profile.delivery.bucket?.scheme}://${NOT_YET_UPLOADED}` };
    addSteps(parcel, [{ action: 'upload', reason }]);
  });
}
