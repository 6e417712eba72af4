import type { Query } from '../../../grammar/Query.js';
import type { Index } from '../../../shards/local/Index.js';
import type { StoredDocument } from '../../../shards/Shard.js';
import type { IndexSnapshot } from '../../../store/IndexSnapshot.js';
import { writtenEnd } from '../../../store/writtenSince.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { turns } from '../turns.js';
import { Sieve, type Standing } from './Sieve.js';

export interface FeedOptions {
  query: Query;
  hiddenFields: readonly string[] | undefined;
  /** Whether the documents that the index holds already count as new. */
  fromStart: boolean;
  onCommit(): void;
}

/** One subscriber's place in the writes of one index. */
export class Feed {
  private place: Pick<IndexSnapshot, 'indexId' | 'sequence'>;
  private readonly sieve: Sieve;
  private readonly standing: Standing;
  private readonly listening: (() => void)[];
  /** Where to go back to, since the index has been replaced by a copy that numbers other writes from there on. */
  private fork: number | undefined;
  private isClosed = false;

  /** The index stays open until the feed is closed. */
  static open(catalog: Catalog, name: string, options: FeedOptions): Promise<Feed> {
    return new Promise((resolve, reject) => {
      const hold = async (index: Index): Promise<void> => {
        await index.refresh();
        await new Promise<void>((release) => resolve(new Feed(index, options, release)));
      };
      catalog.use(name, hold).catch(reject);
    });
  }

  private constructor(
    private readonly index: Index,
    private readonly options: FeedOptions,
    private readonly release: () => void,
  ) {
    const { snapshot } = index;
    this.sieve = Sieve.of(index);
    this.standing = this.sieve.join(options.query);
    this.place = { indexId: snapshot.indexId, sequence: options.fromStart ? 0 : writtenEnd(snapshot) };
    this.listening = [index.onChange(options.onCommit), index.onFork((sequence) => this.hearOfFork(sequence))];
  }

  get isBehind(): boolean {
    const { snapshot } = this.index;
    const { indexId, sequence } = this.place;
    return this.fork !== undefined || snapshot.indexId !== indexId || writtenEnd(snapshot) > sequence;
  }

  /** The matches written since last time. One that has been replaced or deleted meanwhile is not among them. */
  async *catchUp(): AsyncGenerator<StoredDocument, void> {
    const snapshot = this.index.snapshot.retain();
    try {
      const { indexId } = snapshot;
      let at = indexId === this.place.indexId ? Math.min(this.place.sequence, this.fork ?? Infinity) : 0;
      this.fork = undefined;
      while (at < writtenEnd(snapshot) && this.fork === undefined && !this.isClosed) {
        const { end, documents } = await this.sieve.matchesAt(snapshot, at, this.standing);
        for (const document of documents) {
          if (turns.isOver) await turns.next();
          yield this.shown(document);
        }
        at = end;
      }
      // A batch that another subscriber read may reach past this snapshot.
      this.place = { indexId, sequence: at };
    } finally {
      snapshot.release();
    }
  }

  private hearOfFork(sequence: number): void {
    this.fork = Math.min(sequence, this.fork ?? sequence);
    this.sieve.forget();
    this.options.onCommit();
  }

  /** A batch that another subscriber read may have fields that are newer than the snapshot at hand. */
  private shown(document: StoredDocument): StoredDocument {
    const { hiddenFields } = this.options;
    if (hiddenFields === undefined) return document;
    return { ...document, fields: this.index.snapshot.mapping.without(hiddenFields).withoutHidden(document.fields) };
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.sieve.leave(this.standing);
    for (const stop of this.listening) stop();
    this.release();
  }
}
