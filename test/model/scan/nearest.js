// Nearest neighbours and their fusion with words, as docs/vectors.md states them.

const sumOver = (a, b, term) => a.reduce((sum, _, i) => sum + term(Math.fround(a[i]), Math.fround(b[i])), 0);
const product = (a, b) => sumOver(a, b, (x, y) => x * y);

const CLOSENESS = {
  cosine: (a, b) => product(a, b) / Math.sqrt(product(a, a) * product(b, b)),
  dot: product,
  euclidean: (a, b) => -sumOver(a, b, (x, y) => (x - y) ** 2),
};

const SCORE = {
  cosine: (cosine) => (1 + cosine) / 2,
  dot: (dot) => (dot > 0 ? 1 + dot : 1 / (1 - dot)),
  euclidean: (closeness) => 1 / (1 - closeness),
};

/** The `k` nearest of `documents`, each with its score, in the order of `documents`. */
export function nearestAmong(documents, similarity, { field, vector, k }) {
  return documents
    .filter((document) => document[field])
    .map((document, place) => ({
      document,
      place,
      closeness: Math.fround(CLOSENESS[similarity](document[field], vector)),
    }))
    .sort((a, b) => b.closeness - a.closeness)
    .slice(0, k)
    .sort((a, b) => a.place - b.place)
    .map(({ document, closeness }) => ({ document, score: Math.fround(SCORE[similarity](closeness)) }));
}

function scaling(scores, fromZeroIfFew) {
  const best = scores.toSorted((a, b) => b - a).slice(0, 100);
  const [greatest, least] = [best[0], fromZeroIfFew && best.length < 100 ? 0 : best.at(-1)];
  return (score = 0) => {
    if (score === 0) return 0;
    if (score === greatest) return 1;
    return score < least ? (0.01 * score) / least : 0.01 + (0.99 * (score - least)) / (greatest - least);
  };
}

/** Both sides are maps from ids to scores. */
export function fused(documents, byWords, byVector, weight) {
  const [words, vectors] = [scaling([...byWords.values()], true), scaling([...byVector.values()], false)];
  return documents
    .filter(({ id }) => byWords.has(id) || byVector.has(id))
    .map((document) => ({
      document,
      score: Math.fround((1 - weight) * words(byWords.get(document.id)) + weight * vectors(byVector.get(document.id))),
    }));
}
