import type { TermRun, TermSink } from '../../analysis/Analyzer.js';
import type { ValueSink } from '../columns/ColumnWriter.js';
import type { DictionaryWriter } from '../dictionary/DictionaryWriter.js';
import { intList } from '../NumberList.js';
import type { PostingsWriter } from '../postings/PostingsWriter.js';
import { sortTerms } from './sortTerms.js';
import { TermTable } from './TermTable.js';

/**
 * Turns documents of terms into terms of documents. While documents arrive it only appends each term's number to one
 * array; a counting sort does the rest at the end.
 */
export class Inverter implements TermSink {
  private readonly table = new TermTable();
  /** Term numbers at consecutive positions. A negative entry `~p` puts the next term at position p instead. */
  private readonly stream = intList();
  /** For each document with a value: its number, and where it starts in `stream`. */
  private readonly docs = intList();
  private ordinals: Int32Array | undefined;
  /** Added to the positions that `term` is given. */
  positionBase = 0;
  /** One past the position of the current document's last term. */
  nextPosition = 0;

  /** Includes what the sort will need. */
  get bytesUsed(): number {
    return this.table.bytesUsed + this.stream.bytesUsed * 3 + this.docs.bytesUsed;
  }

  startDocument(doc: number): void {
    this.docs.push(doc);
    this.docs.push(this.stream.length);
    this.positionBase = this.nextPosition = 0;
  }

  term(bytes: Uint8Array, start: number, end: number, position: number): void {
    this.place(position, 1);
    this.stream.push(this.table.intern(bytes, start, end));
  }

  terms(run: TermRun, count: number, position: number): void {
    const { stream } = this;
    this.place(position, count);
    stream.reserve(count);
    this.table.internRun(run, count, stream.items, stream.length);
    stream.length += count;
  }

  /** Adds a whole string as one term. */
  whole(text: string): void {
    this.stream.push(this.table.internText(text));
  }

  writeLengths(sink: ValueSink): void {
    const stream = this.stream.items;
    this.eachDocument((doc, from, to) => {
      let length = 0;
      for (let i = from; i < to; i++) length += ~stream[i] >>> 31;
      sink.add(doc, length, 0);
    });
  }

  /** Writes the terms, and with `postings` their documents. */
  writeTerms(dictionary: DictionaryWriter, postings?: PostingsWriter): void {
    const order = sortTerms(this.table);
    const pool = this.table.pool.bytes;
    const starts = this.table.starts.items;
    const ends = new Int32Array(order.length);
    const occurrences = postings && this.sortOccurrences(order, ends);
    this.ordinals = new Int32Array(order.length);
    for (let ordinal = 0, at = 0; ordinal < order.length; ordinal++) {
      const term = order[ordinal];
      if (postings && occurrences) postings.addPairs(occurrences, at, ends[term]);
      at = ends[term];
      this.ordinals[term] = dictionary.add(pool, starts[term], starts[term + 1], postings);
    }
  }

  /** After `writeTerms`: each document's distinct ordinals, rising. */
  writeOrdinals(sink: ValueSink): void {
    const ordinals = this.ordinals as Int32Array;
    const stream = this.stream.items;
    this.eachDocument((doc, from, to) => {
      if (to - from === 1) {
        sink.add(doc, ordinals[stream[from]], 0);
        return;
      }
      const own = stream
        .slice(from, to)
        .map((term) => ordinals[term])
        .sort();
      for (let i = 0; i < own.length; i++) if (i === 0 || own[i] !== own[i - 1]) sink.add(doc, own[i], 0);
    });
  }

  private place(position: number, count: number): void {
    position += this.positionBase;
    if (position !== this.nextPosition) this.stream.push(~position);
    this.nextPosition = position + count;
  }

  /** Returns (document, position) pairs grouped by term in `order`, and sets `ends` to where each group ends. */
  private sortOccurrences(order: Int32Array, ends: Int32Array): Int32Array {
    const { items: stream, length } = this.stream;
    for (let i = 0; i < length; i++) if (stream[i] >= 0) ends[stream[i]] += 2;
    let total = 0;
    for (const term of order) {
      const size = ends[term];
      ends[term] = total;
      total += size;
    }
    const occurrences = new Int32Array(total);
    this.eachDocument((doc, from, to) => {
      for (let i = from, position = 0; i < to; i++) {
        const term = stream[i];
        if (term < 0) {
          position = ~term;
          continue;
        }
        const at = ends[term];
        occurrences[at] = doc;
        occurrences[at + 1] = position++;
        ends[term] = at + 2;
      }
    });
    return occurrences;
  }

  private eachDocument(visit: (doc: number, from: number, to: number) => void): void {
    const { items, length } = this.docs;
    for (let i = 0; i < length; i += 2)
      visit(items[i], items[i + 1], i + 2 < length ? items[i + 3] : this.stream.length);
  }
}
