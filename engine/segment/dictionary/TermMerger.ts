import type { Automaton } from '../../automata/Automaton.js';
import type { TermStream, Terms } from '../Segment.js';
import { compareBytes } from './termBytes.js';

/** One dictionary's stream, and which of the dictionaries it walks. */
export interface TermSource {
  readonly index: number;
  readonly stream: TermStream;
}

function compareTerms(a: TermSource, b: TermSource): number {
  return compareBytes(a.stream.bytes, 0, a.stream.byteLength, b.stream.bytes, 0, b.stream.byteLength);
}

/** Walks several dictionaries as one. */
export class TermMerger {
  /** The dictionaries that have the current term, in the order given. */
  readonly holders: TermSource[] = [];
  /** The others that have terms left, as a binary heap. */
  private readonly waiting: TermSource[] = [];

  constructor(dictionaries: readonly (Terms | undefined)[], automaton?: Automaton) {
    dictionaries.forEach((terms, index) => {
      if (terms !== undefined) this.holders.push({ index, stream: terms.stream(automaton) });
    });
  }

  next(): boolean {
    const { holders, waiting } = this;
    // Ids come in long runs from one dictionary, which need not pass through the heap.
    if (holders.length === 1) {
      if (!holders[0].stream.next()) holders.pop();
      else if (waiting.length === 0 || compareTerms(holders[0], waiting[0]) < 0) return true;
      else this.push(holders.pop() as TermSource);
    }
    while (holders.length > 0) {
      const source = holders.pop() as TermSource;
      if (source.stream.next()) this.push(source);
    }
    while (waiting.length > 0 && (holders.length === 0 || compareTerms(waiting[0], holders[0]) === 0)) {
      holders.push(this.pop());
    }
    return holders.length > 0;
  }

  private precedes(a: TermSource, b: TermSource): boolean {
    return (compareTerms(a, b) || a.index - b.index) < 0;
  }

  private push(source: TermSource): void {
    const { waiting } = this;
    let place = waiting.length;
    for (; place > 0 && this.precedes(source, waiting[(place - 1) >> 1]); place = (place - 1) >> 1) {
      waiting[place] = waiting[(place - 1) >> 1];
    }
    waiting[place] = source;
  }

  private pop(): TermSource {
    const { waiting } = this;
    const first = waiting[0];
    const last = waiting.pop() as TermSource;
    let place = 0;
    for (let child = 1; child < waiting.length; place = child, child = 2 * child + 1) {
      if (child + 1 < waiting.length && this.precedes(waiting[child + 1], waiting[child])) child++;
      if (this.precedes(last, waiting[child])) break;
      waiting[place] = waiting[child];
    }
    if (waiting.length > 0) waiting[place] = last;
    return first;
  }
}
