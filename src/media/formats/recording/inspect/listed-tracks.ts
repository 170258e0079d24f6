import { KB } from '../../../../core/units.js';
import type { Reader } from '../../reader.js';

/** What the start of a file says it holds, for the containers whose tracks are not otherwise read. */
export interface Listed {
  picture: boolean;
  sound: boolean;
}

const LEAD_BYTES = 1024 * KB;
const FLV = { soundFlag: 4, pictureFlag: 1, soundTag: 8, pictureTag: 9, tagOverhead: 15 };
const ASF_VIDEO_STREAM = Buffer.from('c0ef19bc4d5bcf11a8fd00805f5c442b', 'hex');
const ASF_AUDIO_STREAM = Buffer.from('409e69f84d5bcf11a8fd00805f5c442b', 'hex');
const MPEG_PACKET = Buffer.from([0, 0, 1]);
const MPEG_EXTENDED_STREAM = 0xfd;

export async function aviTracks(reader: Reader, head: Buffer): Promise<Listed> {
  const header = await reader.upTo(20, Math.min(head.readUInt32LE(16), LEAD_BYTES));
  const types = Array.from(header.toString('latin1').matchAll(/strh.{4}(.{4})/gs), ([, type]) => type);
  // A DV camera keeps both in one stream.
  const mixed = types.includes('iavs') || types.length === 0;
  return { picture: mixed || types.includes('vids'), sound: mixed || types.includes('auds') };
}

/** A recorder of live streams may write the flags before it knows, so the first tags count too. */
export async function flvTracks(reader: Reader): Promise<Listed> {
  const lead = await reader.upTo(0, LEAD_BYTES);
  const tags = new Set<number>();
  for (let at = lead.readUInt32BE(5) + 4; at + 4 <= lead.length; at += FLV.tagOverhead + lead.readUIntBE(at + 1, 3)) {
    tags.add(lead.readUInt8(at));
  }
  const flags = lead.readUInt8(4);
  return {
    picture: tags.has(FLV.pictureTag) || ((flags & FLV.pictureFlag) !== 0 && reader.size > lead.length),
    sound: tags.has(FLV.soundTag) || (flags & FLV.soundFlag) !== 0,
  };
}

export async function asfTracks(reader: Reader, head: Buffer): Promise<Listed> {
  const header = await reader.upTo(0, Math.min(head.readUInt32LE(16), LEAD_BYTES));
  return { picture: header.includes(ASF_VIDEO_STREAM), sound: header.includes(ASF_AUDIO_STREAM) };
}

/** Sound may start anywhere, so it is never ruled out. */
export async function mpegTracks(reader: Reader): Promise<Listed> {
  const lead = await reader.upTo(0, LEAD_BYTES);
  let heard = false;
  for (let at = lead.indexOf(MPEG_PACKET); at >= 0; at = lead.indexOf(MPEG_PACKET, at + 3)) {
    const stream = lead[at + 3] ?? 0;
    if (stream >> 4 === 0xe || stream === MPEG_EXTENDED_STREAM) return { picture: true, sound: true };
    heard ||= stream >> 5 === 6;
  }
  return { picture: !heard, sound: true };
}
