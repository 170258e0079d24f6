import type { Cell } from '../address.js';
import { general } from '../number-format.js';
import { booleanName, errorName, Fields } from './fields.js';
import { FUNCTIONS } from './functions.js';
import { type References, readOperand } from './operands.js';

/** A formula as it is stored: tokens in reverse Polish order, and the data that is too long for them. */
export interface ParsedFormula {
  tokens: Buffer;
  extra: Buffer;
}

const FIRST_OPERATOR = 0x03;
const OPERATORS = ['+', '-', '*', '/', '^', '&', '<', '<=', '=', '>=', '>', '<>', ' ', ',', ':'];
const AROUND: Record<number, [string, string]> = { 18: ['+', ''], 19: ['-', ''], 20: ['', '%'], 21: ['(', ')'] };
const TOKEN = {
  missing: 0x16,
  text: 0x17,
  attribute: 0x19,
  error: 0x1c,
  boolean: 0x1d,
  integer: 0x1e,
  number: 0x1f,
  array: 0x20,
  fixedCall: 0x21,
  call: 0x22,
  cachedArea: 0x26,
};
/** The lengths of tokens that only speed up calculation. */
const HINT_BYTES: Record<number, number> = { 38: 6, 39: 6, 40: 6, 41: 2, 46: 2, 47: 2 };
const ATTRIBUTE = { choose: 0x04, sum: 0x10 };
/** Its first argument is the name of the real function. */
const NAMED_FUNCTION = 255;

const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** Reads a formula from where its length is stated. */
export function readParsedFormula(fields: Fields): ParsedFormula {
  const { version } = fields.dialect;
  const tokens = fields.bytes(Math.min(fields.integer(version === 12 ? 4 : Math.min(version - 1, 2)), fields.left));
  return { tokens, extra: fields.data.subarray(fields.at + (version === 12 ? 4 : 0)) };
}

/** The formula as it is typed, without its `=`. Undefined if it has a token that is not known. */
export function decodeFormula(formula: ParsedFormula, references: References, origin?: Cell): string | undefined {
  const { dialect } = references;
  const { version } = dialect;
  const [tokens, extra] = [new Fields(formula.tokens, dialect), new Fields(formula.extra, dialect)];
  const stack: string[] = [];
  const take = (count: number | undefined): string[] => {
    if (count === undefined || count > stack.length) throw new RangeError('A formula lacks an operand.');
    return stack.splice(stack.length - count);
  };
  const call = (count?: number): string | undefined => {
    const number = tokens.integer(version < 4 ? 1 : 2);
    const known = FUNCTIONS.get(number);
    const values = take(count ?? known?.count);
    const name = number === NAMED_FUNCTION ? values.shift() : known?.name;
    return name && `${name}(${values.join(',')})`;
  };
  /** Null for a token that adds nothing. */
  const next = (token: number): string | null | undefined => {
    const [operator, around, hint] = [OPERATORS[token - FIRST_OPERATOR], AROUND[token], HINT_BYTES[token]];
    if (operator) return take(2).join(operator);
    if (around) return around.join(take(1)[0]);
    if (hint) {
      tokens.skip(hint);
      if (token === TOKEN.cachedArea)
        extra.bytes(version === 12 ? extra.integer(4) * 16 : extra.integer(2) * (version === 8 ? 8 : 6));
      return null;
    }
    switch (token) {
      case TOKEN.missing:
        return '';
      case TOKEN.text:
        return quoted(tokens.string(version === 12 ? 2 : 1));
      case TOKEN.error:
        return errorName(tokens.integer(1));
      case TOKEN.boolean:
        return booleanName(tokens.integer(1));
      case TOKEN.integer:
        return String(tokens.integer(2));
      case TOKEN.number:
        return general(tokens.double());
      case TOKEN.array:
        tokens.skip(version === 12 ? 14 : 7);
        return readArray(extra);
      case TOKEN.fixedCall:
        return call();
      case TOKEN.call:
        return call(tokens.integer(1) & (version === 12 ? 0xff : 0x7f));
      case TOKEN.attribute: {
        const width = version === 2 ? 1 : 2;
        const [kind, value] = [tokens.integer(1), tokens.integer(width)];
        if (kind === ATTRIBUTE.choose) tokens.skip((value + 1) * width);
        return kind === ATTRIBUTE.sum ? `SUM(${take(1)[0]})` : null;
      }
      default:
        return readOperand(token, tokens, references, origin);
    }
  };
  try {
    while (tokens.left > 0) {
      const token = tokens.integer(1);
      // An operand has three codes, for use as a reference, a value or an array.
      const text = next(token < 0x20 ? token : (token & 0x1f) | 0x20);
      if (text === undefined) return undefined;
      if (text !== null) stack.push(text);
    }
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  return stack.length === 1 ? stack[0] : undefined;
}

function readArray(extra: Fields): string {
  const { version } = extra.dialect;
  const first = extra.integer(version === 12 ? 4 : 1) + Number(version === 8);
  const second = extra.integer(version === 12 ? 4 : 2) + Number(version === 8);
  const [rows, columns] = version === 12 ? [first, second] : [second, first];
  let text = '';
  for (let n = 0; n < rows * columns; n++) {
    text +=
      (n === 0 ? '' : n % columns === 0 ? ';' : ',') + (version === 12 ? xlsbConstant(extra) : xlsConstant(extra));
  }
  return `{${text}}`;
}

function xlsConstant(extra: Fields): string {
  const type = extra.integer(1);
  if (type === 1) return general(extra.double());
  if (type === 2) return quoted(extra.string(extra.dialect.version === 8 ? 2 : 1));
  const value = extra.bytes(8).readUInt8(0);
  if (type === 0) return '';
  return type === 4 ? booleanName(value) : errorName(value);
}

function xlsbConstant(extra: Fields): string {
  const type = extra.integer(1);
  if (type === 0) return general(extra.double());
  if (type === 1) return quoted(extra.string(2));
  return type === 2 ? booleanName(extra.integer(1)) : errorName(extra.integer(4) & 0xff);
}
