import { snappyUncompress } from 'hyparquet';
import { corrupt } from '../../reader.js';
import { Cursor, Message } from './message.js';

export interface StoredObject {
  id: number;
  type: number;
  /** The name of its file in `Index/`. */
  file: string;
  /** The objects that it owns or uses. Its parent is not among them. */
  references: number[];
  bytes: Buffer;
}

const CHUNK_HEADER_BYTES = 4;

/** A document's objects by their ids. An IWA file is Snappy chunks, which hold a header and a message for each object. */
export class ObjectStore {
  readonly objects = new Map<number, StoredObject>();
  /** Files that are in another encoding, as a shared document's history is, or damaged. */
  readonly unreadFiles: string[] = [];
  private readonly messages = new Map<number, Message>();

  constructor(private bytesLeft: number) {}

  add(file: string, packed: Buffer): void {
    try {
      for (const cursor = new Cursor(this.unpack(packed)); !cursor.isAtEnd; ) {
        const header = new Message(cursor.take(cursor.varint()));
        const id = header.number(1) ?? 0;
        for (const info of header.children(2)) {
          const bytes = cursor.take(info.number(3) ?? 0);
          // Any further messages are changes for other versions of the application.
          if (this.objects.has(id)) continue;
          this.objects.set(id, { id, type: info.number(1) ?? 0, file, references: info.numbers(5), bytes });
        }
      }
    } catch {
      this.unreadFiles.push(file);
    }
  }

  typeOf(id: number): number | undefined {
    return this.objects.get(id)?.type;
  }

  /** Empty for an object that is not there. */
  get(id: number): Message {
    const message = this.messages.get(id) ?? new Message(this.objects.get(id)?.bytes);
    this.messages.set(id, message);
    return message;
  }

  ofType(type: number): StoredObject[] {
    return [...this.objects.values()].filter((object) => object.type === type);
  }

  private unpack(packed: Buffer): Buffer {
    const chunks: Buffer[] = [];
    for (const cursor = new Cursor(packed); !cursor.isAtEnd; ) {
      const header = cursor.take(CHUNK_HEADER_BYTES);
      if (header[0] !== 0) throw corrupt('iWork', 'a part is in an unknown encoding');
      const chunk = cursor.take(header.readUIntLE(1, 3));
      const length = new Cursor(chunk).varint();
      if (!(length <= this.bytesLeft)) throw corrupt('iWork', 'a part is implausibly large');
      this.bytesLeft -= length;
      chunks.push(Buffer.alloc(length));
      snappyUncompress(chunk, chunks.at(-1) as Buffer);
    }
    return Buffer.concat(chunks);
  }
}
