import type { SearchMemory } from '../../engine/memory/SearchMemory.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { DocAddress, SearchedSnapshot } from '../../store/IndexSnapshot.js';

/** A read ends with the first of these to be reached. */
const READ = { documents: 64, characters: 1 << 18 };

/** Reads stored documents a few at a time, in the order in which they lie, so that only those that are kept take room. */
export class StoredDocuments {
  /** Indexes into `addresses`, in the order in which `next` gives their documents. */
  readonly order: number[] = [];
  /** Whether the last document ended a read that was not the last, which makes it a place to yield. */
  endedRead = false;
  private sources: string[] = [];
  private taken = 0;
  private read = 0;

  constructor(
    private readonly snapshot: SearchedSnapshot,
    private readonly addresses: readonly DocAddress[],
    private readonly memory: SearchMemory,
  ) {
    for (let i = 0; i < addresses.length; i++) this.order.push(i);
    this.order.sort((a, b) => addresses[a][0] - addresses[b][0] || addresses[a][1] - addresses[b][1]);
  }

  next(): Document {
    if (this.taken === this.sources.length) this.readMore();
    const source = this.sources[this.taken++];
    this.endedRead = this.taken === this.sources.length && this.read < this.order.length;
    // There must be room for a large document before it is made, even if little of it will be kept.
    const passing = source.length > READ.characters ? source.length : 0;
    if (passing > 0) this.memory.charge(passing, 'hits');
    const document = this.snapshot.mapping.revive(source);
    if (passing > 0) this.memory.refund(passing);
    return document;
  }

  private readMore(): void {
    const { addresses, order, read } = this;
    const view = addresses[order[read]][0];
    const docs: number[] = [];
    for (let i = read; i < order.length && docs.length < READ.documents && addresses[order[i]][0] === view; i++) {
      docs.push(addresses[order[i]][1]);
    }
    this.sources = this.snapshot.views[view].segment.sources(docs, READ.characters);
    this.taken = 0;
    this.read += this.sources.length;
  }
}
