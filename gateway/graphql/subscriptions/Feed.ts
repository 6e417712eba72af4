import { setImmediate as nextTurn } from 'node:timers/promises';
import { createMatcher } from '../../../engine/matcher/createMatcher.js';
import type { Query } from '../../../grammar/Query.js';
import type { Index } from '../../../shards/local/Index.js';
import { LocalReader } from '../../../shards/local/LocalReader.js';
import { searchableOf } from '../../../shards/Searchable.js';
import type { StoredDocument } from '../../../shards/Shard.js';
import type { IndexSnapshot } from '../../../store/IndexSnapshot.js';
import { type WrittenDocument, writtenSince } from '../../../store/writtenSince.js';
import type { Catalog } from '../../catalog/Catalog.js';

export interface FeedOptions {
  query: Query;
  /** Whether the documents that the index holds already count as new. */
  fromStart: boolean;
  onCommit(): void;
}

/** How many documents are matched before other work gets a turn. */
const BATCH_DOCUMENTS = 128;

type Sieve = (documents: WrittenDocument[]) => Promise<WrittenDocument[]>;

/** One subscriber's place in the writes of one index. */
export class Feed {
  private place: Pick<IndexSnapshot, 'indexId' | 'sequence'>;
  private readonly stopListening: () => void;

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
    // A query that the index cannot take is refused now, rather than at the first write.
    createMatcher(options.query, { mapping: snapshot.mapping });
    this.place = { indexId: snapshot.indexId, sequence: options.fromStart ? 0 : snapshot.sequence };
    this.stopListening = index.onChange(options.onCommit);
  }

  get isBehind(): boolean {
    const { indexId, sequence } = this.index.snapshot;
    return indexId !== this.place.indexId || sequence !== this.place.sequence;
  }

  /** The matches written since last time. One that has been replaced or deleted meanwhile is not among them. */
  async *catchUp(): AsyncGenerator<StoredDocument, void> {
    const snapshot = this.index.snapshot.retain();
    try {
      const { name, indexId, sequence } = snapshot;
      const sift = sieveOf(snapshot, this.options.query);
      for (const batch of inBatches(writtenSince(snapshot, indexId === this.place.indexId ? this.place.sequence : 0))) {
        for (const { id, fields } of await sift(batch)) yield { id, index: name, fields };
        await nextTurn();
      }
      this.place = { indexId, sequence };
    } finally {
      snapshot.release();
    }
  }

  close(): void {
    this.stopListening();
    this.release();
  }
}

/** The matcher sees only what is stored, so with an unstored field the index itself is asked. */
function sieveOf(snapshot: IndexSnapshot, query: Query): Sieve {
  const { name, mapping, limits } = snapshot;
  if (mapping.unstoredFields.length === 0) {
    const matcher = createMatcher(query, { mapping });
    return async (documents) => documents.filter(({ fields }) => matcher.matches(fields));
  }
  const searchable = searchableOf({ name, pin: () => new LocalReader(snapshot.retain()) }, limits);
  return async (documents) => {
    const filter: Query = { type: 'ids', values: documents.map(({ id }) => id) };
    const matching = new Set<string>();
    for await (const { id } of searchable.scan({ query, filter, sort: ['_id'], fields: [] })) matching.add(id);
    return documents.filter(({ id }) => matching.has(id));
  };
}

function* inBatches<T>(items: Iterable<T>): Generator<T[]> {
  const batch: T[] = [];
  for (const item of items) if (batch.push(item) === BATCH_DOCUMENTS) yield batch.splice(0);
  if (batch.length > 0) yield batch;
}
