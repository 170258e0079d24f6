import type { Change } from '../../../markup/runs.js';
import { isColoured } from '../../word/legibility.js';
import type { Appearance } from '../text/marks.js';
import type { Definitions } from './definitions.js';
import type { Control } from './parse.js';

/** The value that each control word was last given. A group's changes end with the group. */
export interface State {
  character: Record<string, number | undefined>;
  paragraph: Record<string, number | undefined>;
  /** The kind of text that follows. Each kind may have its own font. */
  script?: string;
}

const CHARACTER = new Set(
  'b i strike striked v up dn revised revauth deleted revauthdel mvfrom mvto mvauth fs cf cb chcbpat highlight'.split(
    ' ',
  ),
);
const PARAGRAPH = new Set('s outlinelevel ls ilvl intbl itap cbpat'.split(' '));
const SCRIPTS = new Set('loch hich dbch rtlch ltrch'.split(' '));
const POSITIONS = new Map(Object.entries({ super: 1, sub: -1, nosupersub: 0 }));
const CHANGES: [word: string, kind: Change['kind'], author: string][] = [
  ['mvfrom', 'moved away', 'mvauth'],
  ['deleted', 'deleted', 'revauthdel'],
  ['mvto', 'moved here', 'mvauth'],
  ['revised', 'inserted', 'revauth'],
];

/** Gives the same state for a word that changes nothing that is carried. */
export function changed(state: State, { word, value }: Control): State {
  const set = (change: State['character']): State => ({ ...state, character: { ...state.character, ...change } });
  if (CHARACTER.has(word)) return set({ [word]: value ?? (word === 'up' || word === 'dn' ? 6 : 1) });
  if (PARAGRAPH.has(word)) return { ...state, paragraph: { ...state.paragraph, [word]: value ?? 1 } };
  if (SCRIPTS.has(word)) return { ...state, script: word === 'ltrch' ? undefined : word };
  if (POSITIONS.has(word)) return set({ position: value === 0 ? 0 : POSITIONS.get(word) });
  if (word === 'f') return set({ f: value, [state.script ?? 'loch']: value });
  if (word === 'af' && state.script) return set({ [state.script]: value });
  if (word === 'plain') return { character: {}, paragraph: state.paragraph };
  return word === 'pard' ? { ...state, paragraph: {} } : state;
}

export const fontOf = ({ character, script }: State): number | undefined => character[script ?? 'f'] ?? character.f;

export const nestingOf = ({ paragraph: { itap, intbl } }: State): number => itap || (intbl ? 1 : 0);

export function appearanceOf(state: State, { authors, colours, hasDrawings }: Definitions): Appearance {
  const { character, paragraph } = state;
  const { b, i, strike, striked, v, position, up = 0, dn = 0, fs, cf = 0, cb, chcbpat, highlight } = character;
  const change = CHANGES.find(([word]) => character[word]);
  const isShaded = [cb, chcbpat, highlight, paragraph.cbpat].some((fill) => fill && isColoured(colours[fill]));
  return {
    bold: Boolean(b),
    italic: Boolean(i),
    strike: Boolean(strike || striked),
    hidden: Boolean(v),
    change: change && { kind: change[1], author: authors[character[change[2]] ?? -1] },
    alignment: position ? (position > 0 ? 'superscript' : 'subscript') : undefined,
    position: up - dn,
    halfPoints: fs,
    colour: colours[cf],
    hasBackdrop: hasDrawings || isShaded || nestingOf(state) > 0,
  };
}
