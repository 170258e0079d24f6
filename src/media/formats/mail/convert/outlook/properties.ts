import { isUtf8 } from 'node:buffer';
import { codePageOfLanguage, decode, WESTERN } from '../../../office/legacy/text/code-pages.js';

/** MAPI properties by id, as both .msg and winmail.dat store them. A list of values has a buffer for each. */
export type Properties = Map<number, { type: number; values: Buffer[] }>;

export interface MapiMessage {
  properties: Properties;
  recipients: Properties[];
  attachments: { properties: Properties; message?: MapiMessage }[];
}

export const TYPE = { integer: 0x03, object: 0x0d, string8: 0x1e, unicode: 0x1f, time: 0x40, binary: 0x102 };
export const IS_LIST = 0x1000;
/** From here on, a file numbers the properties as it likes, and gives each a lasting number or name. */
export const FIRST_NAMED_ID = 0x8000;
/** The id under which a property with such a lasting number is kept. */
export const named = (number: number): number => 0x10000 + number;

export const ID = {
  subject: 0x0037,
  body: 0x1000,
  attachmentData: 0x3701,
  shortFilename: 0x3704,
  internetCodePage: 0x3fde,
  language: 0x3ff1,
  codePage: 0x3ffd,
};

/** The Windows code page of the 8-bit strings of a message that was sent in another. */
const WINDOWS_CODE_PAGES: Record<number, number> = {
  20127: WESTERN,
  20866: 1251,
  21866: 1251,
  28591: WESTERN,
  28592: 1250,
  28595: 1251,
  28597: 1253,
  28599: 1254,
  28605: WESTERN,
  50220: 932,
  50221: 932,
  50222: 932,
  51932: 932,
  51949: 949,
  52936: 936,
  65001: WESTERN,
};
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000;
/** Outlook writes the year 4501 for "none". */
const NO_DATE = Date.UTC(4500, 0);

export const bytesOf = (properties: Properties, id: number): Buffer | undefined => properties.get(id)?.values[0];

export function numberOf(properties: Properties, id: number): number | undefined {
  const bytes = bytesOf(properties, id);
  return bytes && bytes.length >= 4 ? bytes.readUInt32LE(0) : undefined;
}

export function codePageOf(properties: Properties, inherited = WESTERN): number {
  const stated = numberOf(properties, ID.codePage);
  // 1200 is UTF-16, which says nothing about 8-bit strings.
  if (stated && stated !== 1200) return WINDOWS_CODE_PAGES[stated] ?? stated;
  const ofLanguage = codePageOfLanguage(numberOf(properties, ID.language) ?? 0);
  if (ofLanguage !== WESTERN) return ofLanguage;
  const sentIn = numberOf(properties, ID.internetCodePage);
  return sentIn ? (WINDOWS_CODE_PAGES[sentIn] ?? sentIn) : inherited;
}

/** A string, a list of them, or a time in UTC. It is empty if the property is absent or of another type. */
export function textOf(properties: Properties, id: number, codePage: number): string {
  const { type = 0, values = [] } = properties.get(id) ?? {};
  const text = (bytes: Buffer): string => {
    if (type === TYPE.time) return timeIn(bytes);
    if (type === TYPE.unicode) return bytes.toString('utf16le');
    if (type !== TYPE.string8) return '';
    return isUtf8(bytes) ? bytes.toString() : decode(bytes, codePage);
  };
  return values.map((bytes) => text(bytes).replaceAll('\0', '')).join(', ');
}

function timeIn(bytes: Buffer): string {
  const time = bytes.length < 8 ? 0 : Number(bytes.readBigUInt64LE(0) / 10_000n) - MILLISECONDS_FROM_1601_TO_1970;
  if (time === 0 || time === -MILLISECONDS_FROM_1601_TO_1970 || time > NO_DATE) return '';
  return `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}
