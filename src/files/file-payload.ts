import { visitChunks } from '../core/payload.js';
import { MB } from '../core/units.js';
import { StoredPayload } from '../storage/objects/stored-payload.js';

/** A larger file would take too long to read for the sake of its header. */
const MAX_CHECKED_BYTES = 64 * MB;

/**
 * A stored file's content, checked whole before any range of it is read. Otherwise inspection would blame the
 * caller's file for the store's damage, and remember that under the file's hash.
 */
export class FilePayload extends StoredPayload {
  private checking?: Promise<void>;

  override async read(offset: number, length: number): Promise<Buffer> {
    if (this.size <= MAX_CHECKED_BYTES && (offset > 0 || length < this.size)) {
      this.checking ??= visitChunks(this.chunks(), () => {});
      await this.checking;
    }
    return super.read(offset, length);
  }
}
