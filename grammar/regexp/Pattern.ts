/** A regular expression as a tree. Only whole texts are matched, so captures and greed are left out. */
export type Pattern =
  | { kind: 'character'; codePoint: number }
  | CharacterSet
  | { kind: 'assertion'; at: Assertion }
  | { kind: 'sequence'; parts: Pattern[] }
  | { kind: 'choice'; parts: Pattern[] }
  | { kind: 'repeat'; part: Pattern; min: number; max: number };

export type Assertion = 'textStart' | 'textEnd' | 'lineStart' | 'lineEnd' | 'wordBoundary' | 'notWordBoundary';

/** One character that is in a range or in a class or, when negated, in none of them. */
export interface CharacterSet {
  kind: 'set';
  ranges: [first: number, last: number][];
  classes: NamedClass[];
  negated: boolean;
  ignoreCase: boolean;
}

/** `\d`, `[:alpha:]`, `\p{Greek}` and their opposites. */
export interface NamedClass {
  /** Tests a string of one character. */
  members: RegExp;
  negated: boolean;
}

export const ANY_CHARACTER: CharacterSet = { kind: 'set', ranges: [], classes: [], negated: true, ignoreCase: false };

export function textPattern(text: string): Pattern {
  const parts = Array.from(text, (c): Pattern => ({ kind: 'character', codePoint: c.codePointAt(0) as number }));
  return parts.length === 1 ? parts[0] : { kind: 'sequence', parts };
}
