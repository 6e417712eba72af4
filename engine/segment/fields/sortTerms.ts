import { compareBytes } from '../dictionary/termBytes.js';
import type { TermTable } from './TermTable.js';

const SMALL_GROUP = 24;
/** Bucket 0 is for terms that have ended; byte b goes to bucket b + 1. */
const bucketEnds = new Int32Array(257);

/** The numbers of a table's terms in the order of their bytes, by radix sort from the first byte on. */
export function sortTerms(table: TermTable): Int32Array {
  const pool = table.pool.bytes;
  const starts = table.starts.items;
  const order = new Int32Array(table.size);
  for (let i = 0; i < order.length; i++) order[i] = i;
  const moved = new Int32Array(order.length);
  const buckets = new Uint16Array(order.length);

  const groups = [0, order.length, 0];
  while (groups.length > 0) {
    const depth = groups.pop() as number;
    const to = groups.pop() as number;
    const from = groups.pop() as number;
    if (to - from <= SMALL_GROUP) {
      insertionSort(order, from, to, depth, pool, starts);
      continue;
    }
    bucketEnds.fill(0);
    for (let i = from; i < to; i++) {
      const at = starts[order[i]] + depth;
      buckets[i] = at < starts[order[i] + 1] ? pool[at] + 1 : 0;
      bucketEnds[buckets[i]]++;
    }
    for (let bucket = 0, end = from; bucket < bucketEnds.length; bucket++) {
      if (bucket > 0 && bucketEnds[bucket] > 1) groups.push(end, end + bucketEnds[bucket], depth + 1);
      end += bucketEnds[bucket];
      bucketEnds[bucket] = end;
    }
    for (let i = to - 1; i >= from; i--) moved[--bucketEnds[buckets[i]]] = order[i];
    for (let i = from; i < to; i++) order[i] = moved[i];
  }
  return order;
}

/** The terms are distinct, and agree in their first `depth` bytes. */
function insertionSort(
  order: Int32Array,
  from: number,
  to: number,
  depth: number,
  pool: Uint8Array,
  starts: Int32Array,
): void {
  for (let i = from + 1; i < to; i++) {
    const term = order[i];
    let place = i;
    for (; place > from; place--) {
      const other = order[place - 1];
      if (
        compareBytes(pool, starts[other] + depth, starts[other + 1], pool, starts[term] + depth, starts[term + 1]) < 0
      )
        break;
      order[place] = other;
    }
    order[place] = term;
  }
}
