import { BlockPostings } from './BlockPostings';

/** Each halves the error, which starts as the term's weight. */
const ROUNDS = 8;

/** A score that `wanted` documents of a term's first block reach, and nearly the highest such. 0 unless it has more. */
export function scoreReached(postings: BlockPostings, wanted: i32): f32 {
  postings.cover(0);
  if (postings.size <= wanted) return 0;
  postings.needScores();
  const scores = postings.scores;
  const end = scores + (postings.size << 2);
  v128.store(end, f32x4.splat(0));
  let low: f32 = 0;
  let step = postings.weight;
  for (let round = 0; round < ROUNDS; round++) {
    step *= 0.5;
    const tried = f32x4.splat(low + step);
    let counts = i32x4.splat(0);
    for (let at = scores; at < end; at += 16) counts = i32x4.sub(counts, f32x4.ge(v128.load(at), tried));
    counts = i32x4.add(counts, i32x4.shuffle(counts, counts, 2, 3, 0, 1));
    low += step * f32(i32(i32x4.extract_lane(counts, 0) + i32x4.extract_lane(counts, 1) >= wanted));
  }
  return low;
}
