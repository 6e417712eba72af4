import { LRUCache } from 'lru-cache';
import { createMatcher } from '../../../engine/matcher/createMatcher.js';
import { Percolator } from '../../../engine/matcher/Percolator.js';
import { withoutVectors } from '../../../engine/segment/vectors/withVectors.js';
import type { Query } from '../../../grammar/Query.js';
import type { Index } from '../../../shards/local/Index.js';
import { LocalReader } from '../../../shards/local/LocalReader.js';
import { searchableOf } from '../../../shards/Searchable.js';
import type { StoredDocument } from '../../../shards/Shard.js';
import type { IndexSnapshot } from '../../../store/IndexSnapshot.js';
import { sourcesSince, writtenEnd } from '../../../store/writtenSince.js';
import { turns } from '../turns.js';

/** Batches end at multiples of this many writes, so subscribers that began at different places soon share them. */
const BATCH_WRITES = 64;

/** The latest batches of all indexes are kept for the slower subscribers. One that is slower still has them read again. */
const KEPT_BYTES = 32 << 20;
const KEPT_MS = 10_000;
const BYTES = { batch: 1024, character: 3, match: 16 };

/** A query, for all who subscribe to it. */
export interface Standing {
  readonly key: string;
  readonly query: Query;
  /** How many queries had been added to the sieve, with this one. */
  readonly number: number;
  subscribers: number;
  /** Why the index can no longer take it. */
  failure?: unknown;
}

interface Batch {
  /** The sequence number at which the next begins. */
  end: number;
  /** It answers the queries up to this `number`. */
  queries: number;
  matches: Map<Standing, StoredDocument[]>;
  bytes: number;
}

const kept = new LRUCache<string, Batch>({
  maxSize: KEPT_BYTES,
  sizeCalculation: ({ bytes }) => bytes,
  ttl: KEPT_MS,
  ttlAutopurge: true,
});

/** Reads the writes to one index once, and sorts them by the queries of all its subscribers. */
export class Sieve {
  private static readonly byIndex = new WeakMap<Index, Sieve>();
  private id = crypto.randomUUID();
  private readonly queries = new Map<string, Standing>();
  private readonly reading = new Map<string, Promise<Batch>>();
  private added = 0;
  /** It has the queries up to `number`, and `stale` of them have since lost their subscribers. */
  private filed: { percolator: Percolator<Standing>; number: number; stale: number } | undefined;

  static of(index: Index): Sieve {
    const sieve = Sieve.byIndex.get(index) ?? new Sieve(index);
    Sieve.byIndex.set(index, sieve);
    return sieve;
  }

  private constructor(private readonly index: Index) {}

  /** A query that the index cannot take is refused now, rather than at the first write. */
  join(query: Query): Standing {
    createMatcher(query, { mapping: this.index.snapshot.mapping });
    const key = JSON.stringify(query, (_, value) => (typeof value === 'bigint' ? { bigint: String(value) } : value));
    const known = this.queries.get(key);
    const standing = known && !known.failure ? known : { key, query, number: ++this.added, subscribers: 0 };
    this.queries.set(key, standing);
    standing.subscribers++;
    return standing;
  }

  leave(standing: Standing): void {
    if (--standing.subscribers > 0 || this.queries.get(standing.key) !== standing) return;
    this.queries.delete(standing.key);
    if (this.filed && ++this.filed.stale > this.queries.size) this.filed = undefined;
  }

  /** No batch that has been read is given out again. */
  forget(): void {
    this.id = crypto.randomUUID();
  }

  /** The matches of `standing` in the batch that begins at `start`, and where the next begins. */
  async matchesAt(
    snapshot: IndexSnapshot,
    start: number,
    standing: Standing,
  ): Promise<{ documents: StoredDocument[]; end: number }> {
    const key = `${this.id} ${snapshot.indexId} ${start}`;
    let batch = kept.get(key);
    while (batch === undefined || batch.queries < standing.number) {
      const reading = this.reading.get(key) ?? this.read(snapshot, start).finally(() => this.reading.delete(key));
      this.reading.set(key, reading);
      batch = await reading;
      kept.set(key, batch);
    }
    if (standing.failure) throw standing.failure;
    return { documents: batch.matches.get(standing) ?? [], end: batch.end };
  }

  private async read(snapshot: IndexSnapshot, start: number): Promise<Batch> {
    const { name, mapping, shards } = snapshot;
    const end = Math.min(start - (start % BATCH_WRITES) + BATCH_WRITES, writtenEnd(snapshot));
    const batch: Batch = { end, queries: this.added, matches: new Map(), bytes: BYTES.batch };
    const found = (standing: Standing, document: StoredDocument): void => {
      if (!batch.matches.get(standing)?.push(document)) batch.matches.set(standing, [document]);
      batch.bytes += BYTES.match;
    };
    // The percolator sees only what is stored, so with an unstored field the index itself is asked.
    const percolator = mapping.unstoredFields.length === 0 ? await this.percolatorFor(snapshot) : undefined;
    const unsorted: StoredDocument[] = [];
    for (const { id, source } of sourcesSince(shards, start, end)) {
      const whole = mapping.revive(source);
      const document = { id, index: name, fields: withoutVectors(whole, mapping) };
      const before = batch.bytes;
      if (percolator === undefined) unsorted.push(document);
      for (const standing of percolator?.matches(id, whole) ?? []) {
        if (standing) found(standing, document);
        if (turns.isOver) await turns.next();
      }
      if (batch.bytes > before || percolator === undefined) batch.bytes += source.length * BYTES.character;
      if (turns.isOver) await turns.next();
    }
    for (const standing of unsorted.length > 0 ? [...this.queries.values()] : []) {
      try {
        for (const document of await searched(snapshot, standing.query, unsorted)) found(standing, document);
      } catch (error) {
        standing.failure = error;
      }
      if (turns.isOver) await turns.next();
    }
    return batch;
  }

  private async percolatorFor({ mapping }: IndexSnapshot): Promise<Percolator<Standing>> {
    if (this.filed?.percolator.mapping !== mapping)
      this.filed = { percolator: new Percolator(mapping), number: 0, stale: 0 };
    const { filed } = this;
    if (filed.number === this.added) return filed.percolator;
    const { added } = this;
    for (const standing of [...this.queries.values()].sort((a, b) => a.number - b.number)) {
      if (turns.isOver) await turns.next();
      if (standing.number <= filed.number) continue;
      filed.number = standing.number;
      try {
        filed.percolator.add(standing, standing.query);
      } catch (error) {
        standing.failure = error;
      }
    }
    filed.number = Math.max(filed.number, added);
    return filed.percolator;
  }
}

async function searched(snapshot: IndexSnapshot, query: Query, documents: StoredDocument[]): Promise<StoredDocument[]> {
  const { name, limits } = snapshot;
  const searchable = searchableOf({ name, pin: () => new LocalReader(snapshot.retain()) }, limits);
  const filter: Query = { type: 'ids', values: documents.map(({ id }) => id) };
  const matching = new Set<string>();
  for await (const { id } of searchable.scan({ query, filter, sort: ['_id'], fields: [] })) matching.add(id);
  return documents.filter(({ id }) => matching.has(id));
}
