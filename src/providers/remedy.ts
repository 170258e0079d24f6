import type { JsonObject } from '../core/json.js';

/** What a refusal says would make the call succeed. */
export type Remedy =
  /** The fields as the provider names them, which may not be how our body spells them. */
  | { kind: 'drop-field'; fields: string[] }
  | { kind: 'drop-strict' | 'text-only' }
  | { kind: 'plain-call'; streams: 'never' | 'without-tools' }
  /** `trait` is the catalog's switch that sends such calls to `endpoint`. */
  | { kind: 'endpoint'; endpoint: '/responses' | '/chat/completions'; trait: string }
  /** Other facts of the catalog. Fitting a request to them warns about `param`. */
  | { kind: 'setting'; facts: JsonObject; param: string }
  | { kind: 'image-count' | 'image-bytes' | 'image-side' | 'pages'; limit: number };

/** One wording of a refusal that names its remedy. */
export interface KnownRefusal {
  /** With the flag `g`, every match counts. */
  wording: RegExp;
  /** Where the wording was seen. `recalled` has not been checked against a report. */
  source: string;
  /** `error` is the provider's own error object. */
  remedy: Remedy | ((matches: RegExpMatchArray[], error: JsonObject) => Remedy | undefined);
}

type RemedyOfMatches = Exclude<KnownRefusal['remedy'], Remedy>;

/** Each match's groups, joined, name a field. */
export const dropNamed: RemedyOfMatches = (matches) => ({
  kind: 'drop-field',
  fields: matches.map((match) => match.slice(1).filter(Boolean).join('.')),
});

/** The first group states a limit, which is multiplied by `unit`. */
export function capAt(kind: Extract<Remedy, { limit: number }>['kind'], unit = 1): RemedyOfMatches {
  return ([match]) => ({ kind, limit: Math.floor(Number(match?.[1]?.replaceAll(',', '')) * unit) });
}
