// Looking up many documents in a term's postings, a block at a time. Whether one is there is a toss-up, so no branch
// depends on it.
import { BlockPostings } from './BlockPostings';
import { hasBit } from './bits';
import { rankIn } from './packing';

/** The most times that one block's documents may be asked for. */
export const MAX_HITS = 1024;

/** Of each document that `findInBlock` found: its place among those asked for, and its index in the block. */
export const HIT_PLACES = memory.data((MAX_HITS + 1) << 2, 16);
export const HIT_INDEXES = memory.data((MAX_HITS + 1) << 2, 16);
export let hitCount = 0;

/**
 * Moves to the block of the document at `place`, and looks up those of `docs` that it answers for. They never fall.
 * Returns the place of the next.
 */
export function findInBlock(postings: BlockPostings, docs: usize, place: i32, count: i32): i32 {
  let doc = load<i32>(docs + (place << 2));
  postings.cover(doc);
  const last = postings.last;
  hitCount = 0;
  if (doc > last) return count;
  let found = 0;
  if (postings.isBitset) {
    const words = postings.words;
    do {
      store<i32>(HIT_PLACES + (found << 2), place);
      found += i32(hasBit(words, doc));
      doc = load<i32>(docs + (++place << 2));
    } while (i32(place < count) & i32(doc <= last));
    if (found > 0) postings.needRanks();
    for (let at = 0; at < found << 2; at += 4) {
      store<i32>(HIT_INDEXES + at, postings.rank(words, load<i32>(docs + (load<i32>(HIT_PLACES + at) << 2))));
    }
  } else {
    postings.needDocs();
    do {
      const index = rankIn(postings.docs, doc);
      store<i32>(HIT_PLACES + (found << 2), place);
      store<i32>(HIT_INDEXES + (found << 2), index);
      found += i32(load<i32>(postings.docs + (index << 2)) === doc);
      doc = load<i32>(docs + (++place << 2));
    } while (i32(place < count) & i32(doc <= last));
  }
  hitCount = found;
  return place;
}
