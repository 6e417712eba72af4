// An answer is `{total, ids, scores or ranks, facets?}`, from us or from a peer.
import { isDeepStrictEqual } from 'node:util';

const TOP = 10;

export function answerOf({ total, hits, aggregations }) {
  const buckets = aggregations?.kind?.buckets;
  return {
    total,
    ids: hits.map(({ id }) => id),
    scores: hits.map(({ score }) => score),
    ...(buckets && { facets: Object.fromEntries(buckets.map(({ key, count }) => [key, count])) }),
  };
}

const close = (a, b) => Math.abs(a - b) <= 1e-4;

export const sameCounts = (ours, theirs) =>
  ours.total === theirs.total && isDeepStrictEqual(ours.facets, theirs.facets);

/**
 * Whether the counts are equal, the scores agree to 1e-4, and the hits differ only in the order of ties. `theirs`
 * may list more than ten hits; where a tie runs past the end of that list, any document may stand in it.
 */
export function agreeButForTies(ours, theirs) {
  const keys = theirs.ranks ?? theirs.scores;
  const rightAt = (id, place) => {
    if (!theirs.ranks && !close(ours.scores[place], keys[place])) return false;
    const theirPlace = theirs.ids.indexOf(id);
    return theirPlace >= 0
      ? close(keys[theirPlace], keys[place])
      : keys.length < theirs.total && close(keys.at(-1), keys[place]);
  };
  return sameCounts(ours, theirs) && new Set(ours.ids).size === Math.min(TOP, theirs.total) && ours.ids.every(rightAt);
}

/** Lucene's fuzzy query keeps only its 50 best terms, and scores them in another way. */
export const notFuzzy = ({ op }) => op !== 'fuzzy';

/** Compares two lists of answers to `tasks`, and describes each disagreement. */
export function compareAnswers(tasks, ours, theirs, { agree = agreeButForTies, only = () => true } = {}) {
  const pairs = tasks.map((task, i) => ({ task, ours: ours[i], theirs: theirs[i] })).filter(({ task }) => only(task));
  const wrong = pairs.filter((pair) => !agree(pair.ours, pair.theirs, pair.task));
  return { compared: pairs.length, wrong: wrong.map((pair) => JSON.stringify(pair)) };
}
