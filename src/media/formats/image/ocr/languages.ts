/** Each one more makes a page slower to read, and a wrong guess likelier. */
export const MAX_LANGUAGES = 4;

/** Tesseract's languages by its names for their scripts, the most widely written first. */
const BY_SCRIPT: Record<string, string> = {
  Latin: 'spa fra deu por ita nld pol tur vie ind ron ces swe hun dan fin nor',
  Cyrillic: 'rus ukr bul srp bel kaz mkd mon',
  Arabic: 'ara fas urd pus',
  Han: 'chi_sim chi_tra jpn',
  Japanese: 'jpn',
  Katakana: 'jpn',
  Hiragana: 'jpn',
  Korean: 'kor',
  Hangul: 'kor',
  Devanagari: 'hin mar nep san',
  Bengali: 'ben asm',
  Greek: 'ell grc',
  Hebrew: 'heb yid',
  Thai: 'tha',
  Tamil: 'tam',
  Telugu: 'tel',
  Kannada: 'kan',
  Malayalam: 'mal',
  Gujarati: 'guj',
  Gurmukhi: 'pan',
  Sinhala: 'sin',
  Myanmar: 'mya',
  Khmer: 'khm',
  Armenian: 'hye',
  Georgian: 'kat',
  Ethiopic: 'amh tir',
};

/** All the installed languages while they are few. Of many: English, and the model for the script or its main languages. */
export function chooseLanguages(installed: string[], script = 'Latin'): string[] {
  const among = (names: string[]): string[] => names.filter((name) => installed.includes(name));
  const english = among(['eng']);
  if (installed.length <= MAX_LANGUAGES) return [...new Set([...english, ...installed])];
  const [wholeScript] = among([script, `script/${script}`]);
  const own = wholeScript ? [wholeScript] : among(BY_SCRIPT[script]?.split(' ') ?? []);
  const chosen = [...own.slice(0, MAX_LANGUAGES - english.length), ...english];
  return chosen.length > 0 ? chosen : installed.slice(0, MAX_LANGUAGES);
}
