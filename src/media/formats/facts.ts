import type { MediaKind } from '../../core/media.js';

interface FileFacts {
  /** A canonical type of `core/mime.ts`, decided by the bytes. */
  mime: string;
  bytes: number;
}

export interface ImageFacts extends FileFacts {
  kind: 'image';
  /** The size as it is meant to be seen, after any turn. For an SVG, the size that it asks for. */
  width: number;
  height: number;
  /** The EXIF orientation, 1 to 8. It is 1 for HEIC and AVIF, whose decoders apply the container's own turn. */
  orientation: number;
  /** The pages of a TIFF, or the top-level pictures of a HEIC. 1 for anything else. */
  pages: number;
  animated: boolean;
  /** Whether it has an alpha channel or a transparent colour. */
  alpha: boolean;
  /** Whether the samples are other than 8-bit (or fewer) grey, palette or RGB: CMYK, or 12 or 16 bits. */
  unusualSamples: boolean;
  /** Whether it carries EXIF, XMP, IPTC, comments or text, or further pictures that may. A colour profile is none. */
  metadata: boolean;
  /** For an SVG, the encoding of its text. */
  encoding?: string;
}

export interface PdfFacts extends FileFacts {
  kind: 'pdf';
  pages: number;
  /** It has an owner password and opens without one. A PDF that does not open is refused when it is inspected. */
  encrypted: boolean;
  /** Which of `JBIG2Decode` and `JPXDecode` its images use. */
  filters: string[];
}

/** Word, Excel, PowerPoint, OpenDocument, RTF or EPUB. */
export interface OfficeFacts extends FileFacts {
  kind: 'office';
  /** For a ZIP container, the size of its entries by its own directory. */
  unzippedBytes?: number;
  /** For a ZIP container that embeds pictures, how many, by its own directory. */
  pictures?: number;
}

export interface TextFacts extends FileFacts {
  kind: 'text';
  /** A name that iconv-lite knows, in lower case: `utf-8`, `utf-16le`, `windows-1252`, `shift_jis`. */
  encoding: string;
  /** An estimate for the whole text. */
  tokens: number;
}

export interface AudioFacts extends FileFacts {
  kind: 'audio';
  /** Absent when the container does not tell. */
  seconds?: number;
  codec?: string;
  sampleRate?: number;
  channels?: number;
}

export interface VideoFacts extends FileFacts {
  kind: 'video';
  seconds?: number;
  codec?: string;
  /** Upright. */
  width?: number;
  height?: number;
  /** True when it has a soundtrack, or when that cannot be told. */
  sound: boolean;
}

/** Bytes that no model reads, such as an archive or a program. `mime` is the best guess and need not be canonical. */
export interface UnknownFacts extends FileFacts {
  kind: 'unknown';
}

/** What the bytes of a file say about it. Plain data, so that it can be cached and sent between processes. */
export type Facts = ImageFacts | PdfFacts | OfficeFacts | TextFacts | AudioFacts | VideoFacts | UnknownFacts;

/** What the caller or a web server said about a file. Used only where the bytes cannot tell. */
export interface Labels {
  declaredKind?: MediaKind;
  /** A MIME type with any parameters (`charset`, `rate`), or a short format such as `pcm16`. */
  declaredType?: string;
  filename?: string;
}
