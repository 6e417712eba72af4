import type { DocId, SegmentView } from '../engine/segment/Segment.js';
import { wholeSources } from '../engine/segment/vectors/withVectors.js';
import type { Document } from '../grammar/SearchResult.js';
import type { IndexSnapshot } from './IndexSnapshot.js';

export interface WrittenDocument {
  id: string;
  sequence: number;
  /** Its stored fields. */
  fields: Document;
}

export interface StoredSource extends Omit<WrittenDocument, 'fields'> {
  source: string;
}

type Located = StoredSource & { view: SegmentView; doc: DocId };
type Shards = readonly (readonly SegmentView[])[];

const READ_DOCUMENTS = 64;

/**
 * The live documents whose sequence numbers are `sequence` or more, in the order of writing and in bounded memory.
 * The caller keeps `snapshot` retained meanwhile, and passes `snapshot.sequence` next time.
 */
export function* writtenSince(snapshot: IndexSnapshot, sequence: number): Generator<WrittenDocument, void> {
  for (const { id, sequence: own, source } of sourcesSince(snapshot.shards, sequence)) {
    yield { id, sequence: own, fields: snapshot.mapping.revive(source) };
  }
}

/** The same documents as they are stored, with their vectors, which takes no schema. They stop short of the number `end`. */
export function sourcesSince(shards: Shards, sequence: number, end?: number): Generator<StoredSource, void> {
  return sourcesOf(shards, function* ({ segment, deletions }) {
    const last = end === undefined ? segment.documentCount : segment.firstDocAfter(end - 1);
    for (let doc = segment.firstDocAfter(sequence - 1); doc < last; doc++) {
      if (!deletions.has(doc)) yield doc;
    }
  });
}

/** Some documents of each segment, which `docsOf` gives rising, in the order of writing across all shards. */
export function* sourcesOf(shards: Shards, docsOf: (view: SegmentView) => Iterable<DocId>): Generator<Located, void> {
  const heads = shards.flatMap((views) => {
    const rest = shardSources(views, docsOf);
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

function* shardSources(
  views: readonly SegmentView[],
  docsOf: (view: SegmentView) => Iterable<DocId>,
): Generator<Located, void> {
  for (const view of views) {
    const docs: DocId[] = [];
    for (const doc of docsOf(view)) if (docs.push(doc) === READ_DOCUMENTS) yield* read(view, docs.splice(0));
    if (docs.length > 0) yield* read(view, docs);
  }
}

function read(view: SegmentView, docs: DocId[]): Located[] {
  const { segment } = view;
  const sources = wholeSources(segment, docs);
  return docs.map((doc, i) => ({
    id: segment.id(doc),
    sequence: segment.sequence(doc),
    source: sources[i],
    view,
    doc,
  }));
}

const writtenEnds = new WeakMap<IndexSnapshot, number>();

/**
 * The number after that of the last document, live or not. A copy that gave up writes keeps its higher `sequence`, while
 * its source goes on numbering from here.
 */
export function writtenEnd(snapshot: IndexSnapshot): number {
  let end = writtenEnds.get(snapshot);
  if (end !== undefined) return end;
  end = 0;
  for (const { segment } of snapshot.views) {
    if (segment.documentCount > 0) end = Math.max(end, segment.sequence(segment.documentCount - 1) + 1);
  }
  writtenEnds.set(snapshot, end);
  return end;
}
