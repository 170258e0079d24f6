// Every repetition in these patterns is bounded, so the time taken is linear in the length of the text.

interface Finding {
  start: number;
  end: number;
  label: string;
}

const pattern = (...choices: string[]): RegExp => new RegExp(choices.join('|'), 'giu');

const NAME = String.raw`[\p{L}\p{N}_%+'-]{1,64}`;
const LABEL = String.raw`[\p{L}\p{N}-]{1,63}`;
const DOT = String.raw`(?:\.|,? dot )`;
const MAILBOX = String.raw`(?<![\p{L}\p{N}_%+'-])${NAME}(?:(?:${DOT}| (?:underscore|dash|hyphen|plus) )${NAME}){0,6}`;
const ENDINGS = 'com|org|net|edu|gov|info|biz|io|ai|co|me|dev|app|us|uk|ca|au|nz|de|fr|es|it|nl|ch|se|in|jp|br|eu|ie';
/** "Find us at example.com" names a site. */
const BEFORE_A_SITE = 'us|me|it|them|is|are|look|looking|looked|online|available|more|out|website|site|work|works|up';
const EMAIL = pattern(
  `${MAILBOX} ?@ ?${LABEL}(?:${DOT}${LABEL}){0,6}`,
  String.raw`${MAILBOX}(?<!(?:^| )(?:${BEFORE_A_SITE})),? at (?:sign )?(?:${LABEL}${DOT}){1,4}(?:${ENDINGS})\b`,
);

const MONTH = String.raw`(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\b\.?`;
const YEAR = String.raw`(?:1[5-9]|20)\d\d`;
const DAY = String.raw`(?:3[01]|[012]?\d)`;
const AMOUNT = String.raw`(?:\d{1,3}(?:[,. ]\d{3}){1,4}|\d{1,12})(?:[.,]\d{1,2})?`;
const alone = (text: string): string => String.raw`(?<!\d[.,-]?)(?:${text})(?![.,-]?\d)`;
/** Dates, times, prices and quantities. */
const HARMLESS = pattern(
  alone(`${YEAR}[-/.]${DAY}[-/.]${DAY}|${DAY}[-/.]${DAY}[-/.]${YEAR}|${DAY}/${DAY}(?:/\\d\\d)?`),
  alone(String.raw`\b${MONTH} (?:${DAY}(?:st|nd|rd|th)?,? )?${YEAR}`),
  String.raw`(?<!\d)\d{1,2}:\d\d(?::\d\d)?(?!\d)`,
  alone(String.raw`\p{Sc} ?${AMOUNT}`),
  alone(String.raw`${AMOUNT} ?(?:\p{Sc}|%|(?:dollars|euros|pounds|yen|rupees|cents|percent|[ap]\.?m)\b)`),
  alone(String.raw`\d{1,3}(?:,\d{3}){1,4}(?:\.\d{1,6})?|\d{1,2}(?:\.\d{3}){2}|\d{1,2}\.\d{1,12}|\d{1,6}\.\d{1,2}`),
);

const UNITS = 'zero one two three four five six seven eight nine'.split(' ');
const TEENS = 'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen'.split(' ');
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const UNIT = UNITS.join('|');
const DIGITS = pattern(
  String.raw`\b(?:double|triple) (?:${UNIT}|oh|o|\d)\b`,
  String.raw`[+(]{0,2}\d{1,64}`,
  String.raw`\b(?:(?:${TENS.join('|')})(?:[ -](?:${UNIT}))?|${TEENS.join('|')}|${UNIT}|oh|o|hundred)\b`,
);
const SEPARATOR = /^(?:[ ,.()/\u2010-\u2015-]{0,4}| (?:dash|hyphen) )$/;
const ONLY_A_YEAR = new RegExp(`^${YEAR}$`);

/** Numbers said one after another. */
interface Run {
  start: number;
  end: number;
  groups: string[];
  /** Whether commas or full stops divide it, as they do a list. */
  listed: boolean;
}

/** Hides e-mail addresses, phone numbers and card numbers in consecutive texts, also where one spans several. */
export function maskTexts(texts: string[]): { texts: string[]; count: number } {
  const whole = texts.join(' ');
  const emails = [...whole.matchAll(EMAIL)].map(
    ({ index, 0: text }): Finding => ({ start: index, end: index + text.length, label: '[e-mail address]' }),
  );
  const blank = (text: string): string => '#'.repeat(text.length);
  const numbers = runsIn(whole.replace(EMAIL, blank).replace(HARMLESS, blank)).flatMap((run) => {
    const label = labelOf(run);
    return label ? [{ start: run.start, end: run.end, label }] : [];
  });
  const findings = [...emails, ...numbers].sort((a, b) => a.start - b.start);

  let next = 0;
  let from = 0;
  let hiddenUntil = 0;
  const masked = texts.map((text) => {
    const to = from + text.length;
    let kept = '';
    for (let finding = findings[next]; finding && finding.start < to; finding = findings[++next]) {
      kept += whole.slice(Math.max(from, hiddenUntil), finding.start) + finding.label;
      hiddenUntil = finding.end;
    }
    kept += whole.slice(Math.max(from, hiddenUntil), to);
    from = to + 1;
    return kept.trim();
  });
  return { texts: masked, count: findings.length };
}

function runsIn(text: string): Run[] {
  const runs: Run[] = [];
  for (const { index, 0: token } of text.matchAll(DIGITS)) {
    const run = runs.at(-1);
    const gap = run && text.slice(run.end, index);
    const end = index + token.length;
    if (run && gap !== undefined && SEPARATOR.test(gap)) {
      run.groups.push(digitsOf(token));
      run.listed ||= /[,.] /.test(gap);
      run.end = end;
    } else runs.push({ start: index, end, groups: [digitsOf(token)], listed: false });
  }
  return runs;
}

function digitsOf(token: string): string {
  const [word = '', second] = token.toLowerCase().split(/[ -]/);
  if (second && (word === 'double' || word === 'triple')) return digitsOf(second).repeat(word === 'double' ? 2 : 3);
  if (TENS.includes(word)) return `${TENS.indexOf(word) + 2}${second ? digitsOf(second) : 0}`;
  if (TEENS.includes(word)) return `1${TEENS.indexOf(word)}`;
  if (UNITS.includes(word)) return String(UNITS.indexOf(word));
  return word === 'hundred' ? '00' : word.replace(/\D/g, '') || '0';
}

/** In doubt a number is hidden: one misheard digit must not let the rest through. */
function labelOf({ groups, listed }: Run): string | undefined {
  const { length } = groups.join('');
  if (length < (listed && groups.some((group) => group.length > 1) ? 10 : 7)) return undefined;
  if (groups.every((group) => ONLY_A_YEAR.test(group))) return undefined;
  const round = length < 10 && groups.every((group) => group.endsWith('000') || /^\d{1,2}00$/.test(group));
  const steps = new Set(groups.slice(1).map((group, index) => Number(group) - Number(groups[index])));
  const counting = listed && groups.length > 4 && steps.size === 1 && !steps.has(0);
  if (round || counting) return undefined;
  return length >= 14 ? '[card number]' : '[phone number]';
}
