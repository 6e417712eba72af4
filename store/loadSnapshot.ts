import { Mapping } from '../engine/schema/Mapping.js';
import { Deletions } from '../engine/segment/Deletions.js';
import type { CommitReader } from './commit/CommitFile.js';
import type { CommitRecord, SegmentRecord } from './commit/CommitRecord.js';
import { SharedSegment, type SharedView } from './commit/SharedSegment.js';
import type { Entries } from './containers/ContainerChange.js';
import { type IndexContext, IndexSnapshot } from './IndexSnapshot.js';

export type Part = SharedSegment | Deletions | Mapping | Entries;

/** What the files of one commit were read into, or written from, by name. */
export type Parts = ReadonlyMap<string, Part>;

/** Opens one commit. Whatever `known` already holds of it is shared, and not read again. */
export function loadSnapshot(
  reader: CommitReader,
  record: CommitRecord,
  context: IndexContext,
  known: Parts,
): { snapshot: IndexSnapshot; parts: Parts } {
  const parts = new Map<string, Part>();
  const held: SharedSegment[] = [];

  const part = <T extends Part>(name: string, read: () => T): T => {
    const value = (known.get(name) as T | undefined) ?? read();
    parts.set(name, value);
    return value;
  };

  const view = (entry: SegmentRecord): SharedView => {
    const { file, deletions } = entry;
    const old = known.get(file);
    // A restore puts a whole file in the place of a damaged one, under the same name.
    const shared =
      old instanceof SharedSegment && old.isOpen && !old.segment.file.isUnlinked?.()
        ? old.retain()
        : new SharedSegment(file, reader.segment(entry), reader.commits.attachments.get(file));
    held.push(shared);
    parts.set(file, shared);
    return shared.view(deletions ? part(deletions.file, () => reader.deletions(entry)) : Deletions.NONE);
  };

  try {
    const shards = record.shards.map((segments) => segments.map(view));
    const options = { plugins: context.plugins, limits: context.limits, analysisVersion: record.analysis ?? 1 };
    const mapping = part(record.schema, () => Mapping.of(reader.schema(record.schema), options));
    const containers = new Map(
      record.containers.map(([name, file]) => [name, part(file, () => new Map(reader.json<[string, string][]>(file)))]),
    );
    return { snapshot: new IndexSnapshot(context, { ...record, shards, mapping, containers }), parts };
  } finally {
    for (const shared of held) shared.release();
  }
}
