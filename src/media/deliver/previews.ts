import { GatewayError } from '../../core/errors.js';
import type { PartReport, Preview } from '../../core/media.js';
import { base64Length, type Payload } from '../../core/payload.js';
import { KB, MB } from '../../core/units.js';
import type { ImageLimits } from '../capacity/picture-budget.js';
import type { Facts } from '../formats/facts.js';
import type { Previewer } from '../formats/format.js';
import { formatOf } from '../formats/lookup.js';
import { inspect } from '../inspect/inspect.js';
import { originOf } from '../inspect/inspected-file.js';
import type { ChildRunner } from '../run/child-task.js';
import type { Conversion } from '../run/converter.js';
import type { Piece } from '../run/piece.js';
import type { FittedAttachment, OutgoingPiece } from './fitted-attachment.js';
import type { TaskContext } from './perform.js';

const MAX_TEXT_CHARS = 20_000;
const MAX_FILE_BYTES = 2 * MB;
/** Over a whole reply. The first half may go to files as they are, and the rest to small copies. */
const MAX_TOTAL_BYTES = 24 * MB;
const PICTURES = 3;
const SMALL: ImageLimits = {
  types: ['image/jpeg', 'image/png'],
  maxBytes: 300 * KB,
  maxSide: 2048,
  maxPixels: 800_000,
  minSide: 1,
  minPixels: 1,
  tokens: { formula: 'flat', tokens: 0, maxSide: 2048 },
};

/** Makes files viewable in a browser: the caller's own, and what the model gets. Bounded in size over one request. */
export class Previews {
  private bytesLeft = MAX_TOTAL_BYTES;

  constructor(
    private readonly taskContext: TaskContext,
    private readonly runInChild: ChildRunner,
  ) {}

  async add(report: PartReport, { inspected, pieces }: FittedAttachment): Promise<void> {
    const origin = originOf(inspected);
    if (inspected?.payload) report.preview = await this.ofFile(inspected.payload, origin, inspected.facts);
    for (const [index, output] of report.outputs.entries())
      output.preview = await this.ofPiece(pieces[index] as OutgoingPiece, origin);
  }

  private async ofPiece(piece: OutgoingPiece, origin: Payload | undefined): Promise<Preview | undefined> {
    if (piece.type === 'text') return this.ofText(piece.text, false);
    const payload = piece.delivery.via === 'inline' ? piece.delivery.payload : piece.toUpload;
    return payload && this.ofFile(payload, origin);
  }

  private ofText(whole: string, isCut: boolean): Preview {
    const text = whole.slice(0, Math.min(MAX_TEXT_CHARS, Math.max(this.bytesLeft, 0)));
    this.bytesLeft -= text.length;
    return { text, truncated: isCut || text.length < whole.length };
  }

  /** A file that cannot be shown, as a video cannot without ffmpeg, has no preview and is no error. */
  private async ofFile(payload: Payload, origin: Payload | undefined, known?: Facts): Promise<Preview | undefined> {
    if (this.bytesLeft <= 0) return { truncated: true };
    try {
      const facts = known ?? (await inspect(payload, {}, this.runInChild));
      return await formatOf(facts.mime).preview?.(facts, this.previewerOf(payload, facts.mime, origin));
    } catch (error) {
      if (error instanceof GatewayError && error.status === 400) return undefined;
      throw error;
    }
  }

  private previewerOf(payload: Payload, mime: string, origin: Payload | undefined): Previewer {
    const piecesOf = async (conversion: Conversion): Promise<Piece[]> =>
      (await this.taskContext.convert({ conversion, input: payload, origin })).pieces;
    return {
      payload,
      maxCharacters: MAX_TEXT_CHARS,
      pictures: { limits: SMALL, maxCount: PICTURES },
      original: async () =>
        payload.size <= MAX_FILE_BYTES && this.bytesLeft > MAX_TOTAL_BYTES / 2
          ? this.dataUrlOf(mime, payload)
          : undefined,
      text: (text, isCut) => this.ofText(text, isCut),
      textFrom: async (conversion) => {
        const texts = (await piecesOf(conversion)).flatMap((piece) => (piece.type === 'text' ? piece.text : []));
        return this.ofText(texts.join('\n\n'), false);
      },
      imagesFrom: async (conversion) =>
        (await piecesOf(conversion)).flatMap((piece) =>
          piece.type === 'file' ? this.dataUrl(piece.mime, piece.bytes) : [],
        ),
    };
  }

  private async dataUrlOf(mime: string, payload: Payload): Promise<string> {
    this.taskContext.memory.take(payload.size);
    return this.dataUrl(mime, await payload.bytes());
  }

  private dataUrl(mime: string, bytes: Buffer): string {
    // Once as a string, and once more in the reply.
    this.taskContext.memory.take(2 * base64Length(bytes.length));
    this.bytesLeft -= bytes.length;
    return `data:${mime};base64,${bytes.toString('base64')}`;
  }
}
