import { type ArtRecord, childOf, descendantsOf, numberIn, recordAt, wideText } from './records.js';

export const ART = {
  group: 0xf003,
  shape: 0xf004,
  storedPicture: 0xf007,
  identity: 0xf00a,
  options: 0xf00b,
  text: 0xf00d,
  placeInGroup: 0xf00f,
  place: 0xf010,
  clientData: 0xf011,
  moreOptions: 0xf122,
};

export interface Shape {
  id: number;
  /** Its place in the store of pictures, from 1. Zero when it shows none. */
  picture: number;
  description: string;
  wordArt: string;
  isHidden: boolean;
  isTable: boolean;
}

const OPTION = {
  wordArt: 0xc0,
  picture: 0x104,
  fillKind: 0x180,
  fill: 0x186,
  description: 0x381,
  table: 0x39f,
  flags: 0x3bf,
};
const HAS_DATA = 0x8000;
const HIDDEN = 0x20002;
const PICTURE_FILL = 3;
const PICTURE_TYPES = { first: 0xf018, last: 0xf117 };
const UID_BYTES = 16;

export function shapeOf(record: ArtRecord | undefined): Shape {
  const values = new Map<number, number>();
  const data = new Map<number, Buffer>();
  for (const options of [childOf(record, ART.options), childOf(record, ART.moreOptions)]) {
    for (
      let index = 0, at = (options?.instance ?? 0) * 6;
      options && index < options.instance && index * 6 < options.body.length;
      index++
    ) {
      const [code, value] = [numberIn(options, index * 6, 2), numberIn(options, index * 6 + 2)];
      values.set(code & 0x3fff, value);
      if (!(code & HAS_DATA)) continue;
      data.set(code & 0x3fff, options.body.subarray(at, at + value));
      at += value;
    }
  }
  const fill = values.get(OPTION.fillKind) === PICTURE_FILL ? values.get(OPTION.fill) : 0;
  return {
    id: numberIn(childOf(record, ART.identity)),
    picture: values.get(OPTION.picture) ?? fill ?? 0,
    description: wideText(data.get(OPTION.description)),
    wordArt: wideText(data.get(OPTION.wordArt)),
    isHidden: ((values.get(OPTION.flags) ?? 0) & HIDDEN) === HIDDEN,
    isTable: Boolean(values.get(OPTION.table)),
  };
}

/** The pictures that shapes name by number. Each is inside its entry, or in the stream `elsewhere`. */
export const storedPictures = (store: ArtRecord | undefined, elsewhere: Buffer): (Buffer | undefined)[] =>
  descendantsOf(store, ART.storedPicture).map((entry) => pictureIn(entry, elsewhere));

export function pictureIn(record: ArtRecord | undefined, elsewhere: Buffer): Buffer | undefined {
  // No picture holds records, so none are looked for.
  const atom = (data: Buffer, at: number): ArtRecord | undefined => recordAt(data, at, Infinity);
  const picture =
    record?.type === ART.storedPicture
      ? (atom(record.body, 36 + numberIn(record, 33, 1)) ?? atom(elsewhere, numberIn(record, 28)))
      : record;
  if (!picture || picture.type < PICTURE_TYPES.first || picture.type > PICTURE_TYPES.last) return undefined;
  // One id or two, and a tag, come before the picture's own file.
  return picture.body.subarray(UID_BYTES * (1 + (picture.instance & 1)) + 1);
}
