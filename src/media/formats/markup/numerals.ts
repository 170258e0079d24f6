const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});
const UNITS =
  'zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(
    ' ',
  );
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const IRREGULAR_ORDINALS = new Map(
  Object.entries({
    one: 'first',
    two: 'second',
    three: 'third',
    five: 'fifth',
    eight: 'eighth',
    nine: 'ninth',
    twelve: 'twelfth',
  }),
);
/** Past this, only digits are short. */
const MAX_SPELLED = 3999;

type Numeral = (number: number) => string | undefined;

function roman(number: number): string {
  const numeral = ROMAN.find(([, value]) => value <= number);
  return numeral ? numeral[0] + roman(number - numeral[1]) : '';
}

function cardinal(number: number): string | undefined {
  if (number < 20) return UNITS[number];
  return number < 100
    ? `${TENS[Math.floor(number / 10) - 2]}${number % 10 ? `-${UNITS[number % 10]}` : ''}`
    : undefined;
}

function counting(number: number): string | undefined {
  const digit = (value: number): string => '一二三四五六七八九'[value - 1] ?? '';
  if (number < 10) return digit(number);
  return number < 100 ? `${number < 20 ? '' : digit(Math.floor(number / 10))}十${digit(number % 10)}` : undefined;
}

const ordinalWord = (word: string): string => IRREGULAR_ORDINALS.get(word) ?? `${word.replace(/y$/, 'ie')}th`;
const ordinalEnding = (number: number): string =>
  (Math.floor(number / 10) % 10 !== 1 && ['st', 'nd', 'rd'][(number % 10) - 1]) || 'th';
const capitalised = (word: string | undefined): string | undefined =>
  word?.replace(/^./, (first) => first.toUpperCase());
/** After the last letter come the letters twice over. */
const alphabet =
  (letters: string): Numeral =>
  (number) =>
    letters[(number - 1) % letters.length]?.repeat(Math.ceil(number / letters.length));
const digitsFrom =
  (zero: string): Numeral =>
  (number) =>
    String(number).replace(/\d/g, (digit) => String.fromCharCode(zero.charCodeAt(0) + Number(digit)));
const twentyFrom =
  (one: string): Numeral =>
  (number) =>
    number <= 20 ? String.fromCharCode(one.charCodeAt(0) + number - 1) : undefined;

const NUMERALS = new Map<string, Numeral>(
  Object.entries({
    lowerRoman: roman,
    upperRoman: (number) => roman(number).toUpperCase(),
    lowerLetter: alphabet('abcdefghijklmnopqrstuvwxyz'),
    upperLetter: alphabet('ABCDEFGHIJKLMNOPQRSTUVWXYZ'),
    decimalZero: (number) => String(number).padStart(2, '0'),
    ordinal: (number) => `${number}${ordinalEnding(number)}`,
    cardinalText: (number) => capitalised(cardinal(number)),
    ordinalText: (number) => capitalised(cardinal(number)?.replace(/\w+$/, ordinalWord)),
    chicago: alphabet('*†‡§'),
    russianLower: alphabet('абвгдежзиклмнопрстуфхцчшщыэюя'),
    russianUpper: alphabet('АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЫЭЮЯ'),
    hebrew2: alphabet('אבגדהוזחטיכלמנסעפצקרשת'),
    arabicAlpha: alphabet('أبتثجحخدذرزسشصضطظعغفقكلمنهوي'),
    arabicAbjad: alphabet('أبجدهوزحطيكلمنسعفصقرشتثخذضظغ'),
    ganada: alphabet('가나다라마바사아자차카타파하'),
    chosung: alphabet('ㄱㄴㄷㄹㅁㅂㅅㅇㅈㅊㅋㅌㅍㅎ'),
    aiueoFullWidth: alphabet(
      'アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヲン',
    ),
    irohaFullWidth: alphabet(
      'イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセスン',
    ),
    ideographTraditional: alphabet('甲乙丙丁戊己庚辛壬癸'),
    chineseCounting: counting,
    chineseCountingThousand: counting,
    japaneseCounting: counting,
    taiwaneseCounting: counting,
    taiwaneseCountingThousand: counting,
    decimalFullWidth: digitsFrom('０'),
    hindiNumbers: digitsFrom('०'),
    thaiNumbers: digitsFrom('๐'),
    decimalEnclosedCircle: twentyFrom('①'),
    decimalEnclosedCircleChinese: twentyFrom('①'),
    decimalEnclosedParen: twentyFrom('⑴'),
    decimalEnclosedFullstop: twentyFrom('⒈'),
  } satisfies Record<string, Numeral>),
);

/** A list item's number in a format that has OOXML's name for it. An unknown format gives digits. */
export function formatNumeral(number: number, format: string): string {
  if (format === 'none') return '';
  return (number >= 1 && number <= MAX_SPELLED && NUMERALS.get(format)?.(number)) || String(number);
}
