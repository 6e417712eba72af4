import type { Interpretation } from '../SearchResult.js';

/**
 * Says in English what was corrected or left out, as pieces to join: none if the words stand as typed.
 * The words are a visitor's or a document's, so `show` sets each apart in the way that is safe for its medium.
 */
export function describeInterpretation<Shown>(
  interpretation: Interpretation | null | undefined,
  show: (words: string) => Shown,
): (string | Shown)[] {
  const { corrected = [], dropped = [] } = interpretation ?? {};
  const sentence = (opening: string, items: (string | Shown)[][]): (string | Shown)[] =>
    items.length === 0 ? [] : [...items.flatMap((item, i) => [i === 0 ? opening : ', ', ...item]), '.'];
  const readings = corrected.map(({ from, to }) => [show(from), ' as ', show(to)]);
  const omissions = dropped.map((word) => [show(word)]);
  return [...sentence('Read ', readings), ...sentence(corrected.length > 0 ? ' Left out ' : 'Left out ', omissions)];
}
