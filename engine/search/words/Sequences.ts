import { heapBytes, heapInts, type Pointer } from '../../kernels/heap.js';
import { MOST_TALLIED, OPENS_FIELD, WANTED_SPAN } from '../../kernels/layout.js';
import {
  batchesOf,
  MOST_SLOTS,
  type PairSink,
  type Slot,
  TermGroup,
  want,
} from '../../segment/dictionary/TermGroup.js';
import { intList } from '../../segment/NumberList.js';
import type { Steps } from '../runInSlices.js';
import { DocBits, type Held } from '../sets/DocBits.js';
import { Occurrences, type Places, SOURCES } from './Occurrences.js';

/** Where a form of several slots starts. It can stand in for a group of terms. */
export class Sequences implements Places, Held {
  /** A document and a position for each, rising. */
  private readonly pairs = intList();

  get cost(): number {
    return this.count;
  }

  get count(): number {
    return this.pairs.length / 2;
  }

  get bytes(): number {
    return this.pairs.items.byteLength;
  }

  private get docs(): Int32Array {
    const { items, length } = this.pairs;
    const docs = new Int32Array(this.count);
    let count = 0;
    for (let i = 0; i < length; i += 2) if (i === 0 || items[i] !== items[i - 2]) docs[count++] = items[i];
    return docs.subarray(0, count);
  }

  /** Where the slots are filled side by side: in the whole segment, or at least `within` some documents. */
  static *find(slots: Slot[], documentCount: number, within?: Int32Array): Steps<Sequences> {
    slots.sort((a, b) => a.group.cost - b.group.cost);
    const [{ group: rarest }] = slots;
    const plain = slots.filter(({ group }) => group.size === 1 && group.positional).slice(0, MOST_SLOTS);
    let docs = within !== undefined && within.length < rarest.cost ? within : undefined;
    if (plain.length > 1) {
      if (rarest !== plain[0].group) docs ??= DocBits.listHolding(rarest, documentCount);
      const started = yield* Sequences.ofTerms(plain, documentCount, docs);
      if (plain.length === slots.length || started.count === 0) return started;
      docs = started.docs;
    }
    const sequences = new Sequences();
    for (const batch of batchesOf(docs ?? DocBits.listHolding(rarest, documentCount))) {
      sequences.addIn(batch, slots);
      yield;
    }
    return sequences;
  }

  /** For slots of one term each, a kernel does it all. */
  private static *ofTerms(slots: readonly Slot[], documentCount: number, within?: Int32Array): Steps<Sequences> {
    const sequences = new Sequences();
    const { pairs } = sequences;
    const add: PairSink = (found, count) => {
      pairs.reserve(2 * count);
      for (let i = 0; i < 2 * count; i++) pairs.items[pairs.length++] = found[i];
      return true;
    };
    if (within !== undefined) {
      for (const batch of batchesOf(within)) {
        if (batch !== within) yield;
        want(batch);
        TermGroup.gatherSequence(slots, add);
      }
      return sequences;
    }
    for (let from = 0; from < documentCount; from += WANTED_SPAN) {
      if (from > 0) yield;
      TermGroup.gatherSequence(slots, add, from, from + WANTED_SPAN);
    }
    return sequences;
  }

  scatter(into: Pointer): void {
    const { items, length } = this.pairs;
    for (let i = 0; i < length; i += 2) heapInts[(into >> 2) + (items[i] >> 5)] |= 1 << items[i];
  }

  tally(into: Pointer): void {
    const { items, length } = this.pairs;
    for (let i = 0; i < length; i += 2) {
      if ((heapBytes[into + items[i]] & MOST_TALLIED) < MOST_TALLIED) heapBytes[into + items[i]]++;
      if (items[i + 1] === 0) heapBytes[into + items[i]] |= OPENS_FIELD;
    }
  }

  gather(sink: PairSink, batch: Int32Array): void {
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

  private addIn(batch: Int32Array, slots: readonly Slot[]): void {
    const lastOffset = slots.reduce((last, { offset }) => Math.max(last, offset), 0);
    const gather = (occurrences: Occurrences): void => {
      for (const [i, { group, offset }] of slots.entries()) occurrences.gather(i, group, lastOffset - offset);
    };
    // Every slot was shifted to where the last one stands, so a match is a run of all the sources at one position.
    Occurrences.visit(batch, gather, (n, keys, start, end) => {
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
}
