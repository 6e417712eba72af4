import type { Tie } from '../../Shard.js';
import type { tiesOf } from '../layout/Layout.js';

/** The last keys of a sort, which no two documents share. */
export interface Ties {
  paths: string[];
  /** Before and after every document's. */
  least: Tie;
  greatest: Tie;
  /** From a hit's sort values. */
  read(values: unknown[]): Tie;
  /** For `search_after`. */
  after(tie: Tie, reverse: boolean): unknown[];
}

const AS_THEY_ARE: Pick<Ties, 'read' | 'after'> = { read: (values) => values as Tie, after: (tie) => tie };

/** Sorts after every id, which has 512 bytes at most. */
const PAST_EVERY_ID = '\u{10FFFF}'.repeat(129);
/** `_shard_doc` is a shard's number times this, plus a document's place in it. */
const PLACES = 2 ** 32;

export const TIES: Record<ReturnType<typeof tiesOf>, Ties> = {
  // Two writers may have taken one number.
  sequence: { ...AS_THEY_ARE, paths: ['sequence', 'id'], least: [-1, ''], greatest: [Number.MAX_SAFE_INTEGER, ''] },
  id: { ...AS_THEY_ARE, paths: ['_id'], least: [''], greatest: [PAST_EVERY_ID] },
  // A place differs between replicas and changes with merges, so a cursor keeps only the shard.
  operation: {
    paths: ['_seq_no', '_shard_doc'],
    least: [-1, 0],
    greatest: [Number.MAX_SAFE_INTEGER, 0],
    read: ([operation, place]) => [Number(operation), Math.floor(Number(place) / PLACES)],
    after: ([operation, shard], reverse) => [operation, Number(shard) * PLACES + (reverse ? 0 : PLACES - 1)],
  },
};
