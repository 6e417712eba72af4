/** The state from which no text is accepted. */
export const DEAD = -1;

/** A deterministic automaton over code points, whose states may be made as they are first reached. */
export interface Automaton {
  readonly start: number;
  /** Every accepted text starts with this, so a walk of a dictionary may begin there. */
  readonly prefix: string;
  /**
   * Every accepted text is within this many edits (at most 2) of this word, so a dictionary may prefilter.
   * @internal
   */
  readonly around?: { readonly word: string; readonly edits: number };
  /** Never called on `DEAD`. The sooner it returns `DEAD`, the more of a dictionary is skipped. */
  step(state: number, codePoint: number): number;
  accepts(state: number): boolean;
  /** @internal The memory that it holds now, if that can be much. */
  readonly bytes?: number;
  /**
   * Called between texts, to free memory. It tells how often it has: each time voids every state but `start`, for all
   * who share the automaton.
   * @internal
   */
  trim?(): number;
}

export function accepts(automaton: Automaton, text: string): boolean {
  automaton.trim?.();
  let state = automaton.start;
  for (let i = 0; i < text.length && state !== DEAD; i++) {
    const codePoint = text.codePointAt(i) as number;
    if (codePoint > 0xffff) i++;
    state = automaton.step(state, codePoint);
  }
  return state !== DEAD && automaton.accepts(state);
}

export function codePointsOf(text: string): number[] {
  const codePoints: number[] = [];
  for (const character of text) codePoints.push(character.codePointAt(0) as number);
  return codePoints;
}

export function textOf(codePoints: readonly number[]): string {
  return codePoints.map((codePoint) => String.fromCodePoint(codePoint)).join('');
}
