import type { FREQUENCIES } from './frequencies.js';

export type Language = keyof typeof FREQUENCIES;

/** Each number says how rare its encoding or language is, in bits: one more is half as likely. */
interface Region {
  encodings: Record<string, number>;
  languages: Partial<Record<Language, number>>;
}

export const REGIONS: Region[] = [
  {
    encodings: { 'windows-1252': 0, macintosh: 5, cp850: 6, cp437: 7, 'iso-8859-15': 6 },
    languages: {
      western: 0,
      fr: 0,
      de: 0,
      es: 0,
      pt: 0,
      it: 1,
      nl: 2,
      sv: 2,
      da: 2,
      nb: 2,
      fi: 2,
      ca: 3,
      is: 6,
      sq: 7,
    },
  },
  {
    encodings: { 'windows-1250': 3, 'iso-8859-2': 5, cp852: 8 },
    languages: { pl: 0, cs: 0, hu: 1, sk: 2, hr: 2, ro: 2, sl: 3 },
  },
  { encodings: { 'windows-1254': 2, cp857: 8 }, languages: { tr: 0 } },
  { encodings: { 'windows-1257': 5, cp775: 12 }, languages: { lt: 0, lv: 0, et: 0 } },
  { encodings: { 'windows-1258': 7 }, languages: { vi: 0 } },
  {
    encodings: { 'windows-1251': 1, 'koi8-r': 5, 'koi8-u': 7, cp866: 6, 'iso-8859-5': 8, maccyrillic: 9 },
    languages: { ru: 0, uk: 2, bg: 3, sr: 4 },
  },
  { encodings: { 'windows-1253': 4, 'iso-8859-7': 5, cp737: 9 }, languages: { el: 0 } },
  { encodings: { 'windows-1255': 4, cp862: 9 }, languages: { he: 0 } },
  { encodings: { 'windows-1256': 3, 'iso-8859-6': 8 }, languages: { ar: 0, fa: 2 } },
  { encodings: { 'windows-874': 4 }, languages: { th: 0 } },
  { encodings: { gb18030: 1 }, languages: { zhHans: 0, zhHant: 4, ja: 7 } },
  { encodings: { big5: 3 }, languages: { zhHant: 0 } },
  { encodings: { shift_jis: 1, 'euc-jp': 4 }, languages: { ja: 0 } },
  { encodings: { 'euc-kr': 2 }, languages: { ko: 0 } },
];

/** The national standards put their everyday characters first: these, as the bytes of an encoding. */
export const EVERYDAY: Partial<Record<Language, [encoding: string, first: number, last: number]>> = {
  zhHans: ['gb18030', 0xb0a1, 0xd7f9],
  zhHant: ['big5', 0xa440, 0xc67e],
  ja: ['shift_jis', 0x829f, 0x9872],
  ko: ['euc-kr', 0xb0a1, 0xc8fe],
};
