import type { ValueSink } from './columns/ColumnWriter.js';
import { doubleList } from './NumberList.js';
import type { DocId } from './Segment.js';

/** Stands before a sink when the documents of the merged segments alternate, as those of several shards do. */
export class Interleaving implements ValueSink {
  /** Triples of a document and its two numbers. */
  private readonly held = doubleList();

  constructor(private readonly sink: ValueSink) {}

  add(doc: DocId, first: number, second = 0): void {
    this.held.push(doc);
    this.held.push(first);
    this.held.push(second);
  }

  /** Passes on what it holds by rising document, and within one in the order given. */
  flush(): void {
    const { items, length } = this.held;
    const order = Array.from({ length: length / 3 }, (_, i) => i * 3).sort((a, b) => items[a] - items[b]);
    for (const at of order) this.sink.add(items[at], items[at + 1], items[at + 2]);
    this.held.length = 0;
  }
}
