import type { SegmentView } from '../engine/segment/Segment.js';
import type { Document } from '../grammar/SearchResult.js';
import type { IndexSnapshot } from './IndexSnapshot.js';

export interface WrittenDocument {
  id: string;
  sequence: number;
  /** Its stored fields. */
  fields: Document;
}

export type StoredSource = Omit<WrittenDocument, 'fields'> & { source: string };

const READ_DOCUMENTS = 64;

/**
 * The live documents whose sequence numbers are `sequence` or more, in the order of writing and in bounded memory.
 * The caller keeps `snapshot` retained meanwhile, and passes `snapshot.sequence` next time.
 */
export function* writtenSince(snapshot: IndexSnapshot, sequence: number): Generator<WrittenDocument, void> {
  for (const { source, ...written } of sourcesSince(snapshot.shards, sequence)) {
    yield { ...written, fields: snapshot.mapping.revive(source) };
  }
}

/** The same documents as they are stored, which takes no schema. They stop short of the number `end`. */
export function* sourcesSince(
  shards: readonly (readonly SegmentView[])[],
  sequence: number,
  end?: number,
): Generator<StoredSource, void> {
  const heads = shards.flatMap((views) => {
    const rest = shardSince(views, sequence, end);
    const { value } = rest.next();
    return value ? [{ value, rest }] : [];
  });
  while (heads.length > 0) {
    const first = heads.reduce((a, b) => (a.value.sequence < b.value.sequence ? a : b));
    yield first.value;
    const { value } = first.rest.next();
    if (value) first.value = value;
    else heads.splice(heads.indexOf(first), 1);
  }
}

function* shardSince(views: readonly SegmentView[], sequence: number, end?: number): Generator<StoredSource, void> {
  for (const { segment, deletions } of views) {
    let doc = segment.firstDocAfter(sequence - 1);
    const stop = end === undefined ? segment.documentCount : segment.firstDocAfter(end - 1);
    while (doc < stop) {
      const docs: number[] = [];
      for (; doc < stop && docs.length < READ_DOCUMENTS; doc++) if (!deletions.has(doc)) docs.push(doc);
      for (const [i, source] of segment.sources(docs).entries()) {
        yield { id: segment.id(docs[i]), sequence: segment.sequence(docs[i]), source };
      }
    }
  }
}
