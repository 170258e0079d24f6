import { hasText, type Reader, truncated, WINDOW_BYTES } from '../../reader.js';
import type { RecordingFacts } from '../facts.js';
import { asfTracks, aviTracks, flvTracks, type Listed, mpegTracks } from './listed-tracks.js';

export interface Container {
  name: string;
  /** Its type when it holds only sound, and when it holds a moving picture. */
  audio: string;
  video?: string;
  /** Whether its tracks are read, and if so whether a file with none to read is corrupt or of a rare codec, or only ffmpeg reads them. */
  tracks?: 'required' | 'optional' | 'ffmpeg';
  /** It is known to hold no sound. */
  silent?: boolean;
}

const ASF = '\x30\x26\xb2\x75\x8e\x66\xcf\x11';
const MP3: Container = { name: 'MP3', audio: 'audio/mpeg', tracks: 'required' };
const BOXED = ['ftyp', 'moov', 'mdat', 'wide', 'free', 'skip'];

const both = (name: string, video: string, tracks?: Container['tracks'], audio = video): Container => ({
  name,
  audio,
  video,
  tracks,
});

const rare = (name: string, audio: string): Container => ({ name, audio, tracks: 'ffmpeg' });
const RARE: [signature: string, Container][] = [
  ['wvpk', rare('WavPack', 'audio/x-wavpack')],
  ['MAC ', rare("Monkey's Audio", 'audio/x-ape')],
  ['TTA1', rare('TTA', 'audio/x-tta')],
  ['.snd', rare('AU', 'audio/x-au')],
  ['riff.\x91', rare('Wave64', 'audio/x-w64')],
  ['DSD ', rare('DSF', 'audio/x-dsf')],
  ['MPCK', rare('Musepack', 'audio/x-musepack')],
  ['MP+', rare('Musepack', 'audio/x-musepack')],
  ['Creative Voice File', rare('VOC', 'audio/x-voc')],
  ['\x0b\x77', rare('AC-3', 'audio/ac3')],
  ['\x06\x0e\x2b\x34\x02\x05\x01\x01', both('MXF', 'video/mxf', 'ffmpeg', 'audio/mxf')],
  ['.RMF', both('RealMedia', 'video/x-realmedia', 'ffmpeg', 'audio/x-realmedia')],
  ['DKIF', both('IVF', 'video/x-ivf', 'ffmpeg')],
];

const holding = ({ picture, sound }: Listed, container: Container): Container =>
  picture ? { ...container, silent: !sound } : { name: container.name, audio: container.audio };

/** The audio or video container that a file starts as. */
export async function containerOf(reader: Reader, head: Buffer): Promise<Container | undefined> {
  const at = (offset: number, ...texts: string[]): boolean => texts.some((text) => hasText(head, offset, text));
  if (at(4, ...BOXED)) return boxedContainer(reader, head);
  if (at(0, '\x1a\x45\xdf\xa3')) {
    return head.subarray(0, 64).includes('webm')
      ? both('WebM', 'video/webm', 'required', 'audio/webm')
      : both('Matroska', 'video/x-matroska', 'required', 'audio/x-matroska');
  }
  if (at(0, 'RIFF', 'RIFX', 'RF64') && at(8, 'WAVE')) {
    if (!head.includes('data') && reader.size === head.length) throw truncated('WAV');
    return { name: 'WAV', audio: 'audio/wav', tracks: 'optional' };
  }
  if (at(0, 'RIFF') && at(8, 'AVI '))
    return holding(await aviTracks(reader, head), both('AVI', 'video/x-msvideo', undefined, 'audio/x-msvideo'));
  if (at(0, 'OggS\0')) {
    if (head.includes('\x80theora', 0, 'latin1')) return both('Ogg', 'video/ogg');
    return {
      name: 'Ogg',
      audio: 'audio/ogg',
      tracks: /OpusHead|vorbis/.test(head.toString('latin1', 0, 64)) ? 'required' : 'optional',
    };
  }
  if (at(0, 'FORM') && at(8, 'AIFF', 'AIFC')) return { name: 'AIFF', audio: 'audio/aiff' };
  if (at(0, '#!AMR')) return { name: 'AMR', audio: 'audio/amr' };
  if (at(0, 'caff\0')) return { name: 'CAF', audio: 'audio/x-caf' };
  if (at(0, 'FLV\x01')) return holding(await flvTracks(reader), both('FLV', 'video/x-flv', undefined, 'audio/x-flv'));
  if (at(0, '\0\0\x01\xb3')) return { ...both('MPEG', 'video/mpeg'), silent: true };
  if (at(0, '\0\0\x01\xba'))
    return holding(await mpegTracks(reader), both('MPEG', 'video/mpeg', undefined, 'audio/mp2p'));
  if (at(0, ASF))
    return holding(await asfTracks(reader, head), both('ASF', 'video/x-ms-wmv', undefined, 'audio/x-ms-wma'));
  const packets = (first: number, stride: number): boolean => [0, 1, 2, 3].every((n) => at(first + n * stride, 'G'));
  if (packets(0, 188) || packets(4, 192))
    return holding(await mpegTracks(reader), both('MPEG-TS', 'video/mp2t', 'optional', 'audio/mp2t'));
  if (!at(0, 'ID3\x02', 'ID3\x03', 'ID3\x04')) return bareAudio(head);
  const tagBytes = head.subarray(6, 10).reduce((size, byte) => size * 128 + (byte & 0x7f), 0) + 10;
  if (tagBytes >= reader.size) throw truncated('MP3');
  // Taggers leave zeros between the tag and the first frame.
  const after = await reader.upTo(tagBytes, WINDOW_BYTES);
  return bareAudio(after.subarray(Math.max(after.findIndex(Boolean), 0))) ?? MP3;
}

async function boxedContainer(reader: Reader, head: Buffer): Promise<Container | undefined> {
  const brand = hasText(head, 4, 'ftyp') ? head.toString('latin1', 8, 12) : 'qt  ';
  // A Canon raw photo.
  if (brand === 'crx ') return undefined;
  const name = brand === 'qt  ' ? 'QuickTime' : 'MP4';
  // With its index at the front, a file that was cut off still lists all its tracks.
  for (let offset = 0, left = 16; left > 0 && offset + 16 <= reader.size; left--) {
    const box = await reader.exactly(offset, 16);
    const size = box.readUInt32BE(0) === 1 ? Number(box.readBigUInt64BE(8)) : box.readUInt32BE(0);
    if (size < 8) break;
    offset += size;
    if (offset > reader.size && (hasText(box, 4, 'mdat') || hasText(box, 4, 'moov'))) throw truncated(name);
  }
  const video = brand === 'qt  ' ? 'video/quicktime' : brand.startsWith('3g') ? 'video/3gpp' : 'video/mp4';
  return both(name, video, hasText(head, 4, 'ftyp') ? 'required' : 'optional', 'audio/mp4');
}

/** Streams with no container. A frame header is short enough to occur by chance, so it has to be valid. */
function bareAudio(head: Buffer): Container | undefined {
  if (hasText(head, 0, 'fLaC')) return { name: 'FLAC', audio: 'audio/flac', tracks: 'required' };
  const known = RARE.find(([signature]) => hasText(head, 0, signature));
  if (known) return known[1];
  const [sync = 0, mode = 0, rates = 0] = head;
  if (sync !== 0xff) return undefined;
  if ((mode & 0xf6) === 0xf0) return { name: 'AAC', audio: 'audio/aac', tracks: 'required' };
  const layer = (mode >> 1) & 3;
  if (mode < 0xe0 || (mode & 0x18) === 0x08 || rates >= 0xf0 || (rates & 0x0c) === 0x0c) return undefined;
  if (layer === 1) return MP3;
  return layer === 2 ? rare('MP2', 'audio/mp2') : undefined;
}

/** All that can be said when the tracks are not read. */
export function containerFacts({ audio, video, silent }: Container, bytes: number): RecordingFacts {
  return video ? { kind: 'video', mime: video, bytes, sound: !silent } : { kind: 'audio', mime: audio, bytes };
}
