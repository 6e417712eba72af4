import { heapInts, type Pointer } from '../../kernels/heap.js';
import { batchesOf, type PairSink, type TermGroup, want } from '../../segment/dictionary/TermGroup.js';
import { intList } from '../../segment/NumberList.js';
import type { Steps } from '../runInSlices.js';
import { type Held, listHolders } from './holders.js';
import { Occurrences, type Places, SOURCES } from './Occurrences.js';

/** The terms that fill one slot of a form. */
export interface FilledSlot {
  readonly group: TermGroup;
  readonly offset: number;
}

/** Where a form of several slots starts. It can stand in for a group of terms. */
export class Sequences implements Places, Held {
  /** A document and a position for each, rising. */
  private readonly pairs = intList();

  get count(): number {
    return this.pairs.length / 2;
  }

  /** Adds the places at which every slot is filled, in the documents of a batch. */
  addIn(batch: Int32Array, slots: readonly FilledSlot[]): void {
    const lastOffset = slots.reduce((last, { offset }) => Math.max(last, offset), 0);
    const occurrences = new Occurrences(batch);
    for (const [i, { group, offset }] of slots.entries()) occurrences.gather(i, group, lastOffset - offset);
    // Every slot was shifted to where the last one stands, so a match is a run of all the sources at one position.
    occurrences.each((n, keys, start, end) => {
      for (let i = start, run = 0; i < end; i++) {
        if (i > start && keys[i] === keys[i - 1]) continue;
        const position = Math.floor(keys[i] / SOURCES);
        run = keys[i] === position * SOURCES ? 1 : run > 0 && keys[i] === keys[i - 1] + 1 ? run + 1 : 0;
        if (run < slots.length) continue;
        this.pairs.push(batch[n]);
        this.pairs.push(position - lastOffset);
      }
    });
  }

  scatter(into: Pointer): void {
    const { items, length } = this.pairs;
    for (let i = 0; i < length; i += 2) heapInts[(into >> 2) + (items[i] >> 5)] |= 1 << items[i];
  }

  gather(sink: PairSink, _positions: true, batch: Int32Array): void {
    const { items, length } = this.pairs;
    const wanted = intList();
    for (let i = 0, next = 0; i < length && next < batch.length; ) {
      if (batch[next] < items[i]) {
        next++;
        continue;
      }
      if (batch[next] === items[i]) {
        wanted.push(items[i]);
        wanted.push(items[i + 1]);
      }
      i += 2;
    }
    sink(wanted.items, wanted.length / 2);
  }
}

/** The documents that have a term for every slot, or at least those of them `within` some. The rarest goes first. */
export function* holdersOfAll(
  slots: readonly FilledSlot[],
  documentCount: number,
  within?: Int32Array,
): Steps<Int32Array> {
  const groups = slots.map(({ group }) => group).sort((a, b) => a.count - b.count);
  let docs =
    within && within.length < groups[0].count ? within : listHolders(groups.shift() as TermGroup, documentCount);
  for (const group of groups) {
    const held = intList();
    for (const batch of batchesOf(docs)) {
      want(batch);
      group.gather((pairs, count) => {
        for (let i = 0; i < count; i++) held.push(pairs[2 * i]);
      }, false);
      if (batch !== docs) yield;
    }
    docs = held.items.subarray(0, held.length);
    if (group.size > 1) docs = docs.sort().filter((doc, i, all) => i === 0 || doc !== all[i - 1]);
    if (docs.length === 0) break;
  }
  return docs;
}
