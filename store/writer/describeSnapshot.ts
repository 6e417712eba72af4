import type { CommitRecord, SegmentRecord } from '../commit/CommitRecord.js';
import type { FileNamer } from '../commit/fileNames.js';
import { encodeDeletions } from '../commit/roaringDeletions.js';
import type { SharedView } from '../commit/SharedSegment.js';
import { type Destination, type WrittenFile, writeFile } from '../commit/writeFile.js';
import { seal } from '../directory/seal.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import type { Part, Parts } from '../loadSnapshot.js';

export interface Description {
  state: Omit<CommitRecord, 'revision' | 'version'>;
  parts: Parts;
  /** Every segment, and the other files that were written just now. */
  written: WrittenFile[];
}

/** The reverse of `loadSnapshot`: writes the deletions, schema and containers that `known` does not hold already. */
export function describeSnapshot(
  snapshot: IndexSnapshot,
  known: Parts,
  to: Destination,
  namer: FileNamer,
): Description {
  const names = new Map(Array.from(known, ([name, part]) => [part, name]));
  const parts = new Map<string, Part>();
  const written: WrittenFile[] = [];

  const fileOf = (part: Part, extension: 'del' | 'json', encode: () => Uint8Array): string => {
    let name = names.get(part);
    if (name === undefined) {
      name = namer.next(extension);
      written.push(writeFile(to, name, (sink) => sink.write(seal(encode()))));
    }
    parts.set(name, part);
    return name;
  };

  const segmentOf = ({ shared, segment, deletions }: SharedView): SegmentRecord => {
    parts.set(shared.name, shared);
    written.push({ name: shared.name, bytes: shared.attached });
    const record = { file: shared.name, bytes: segment.file.size, documents: segment.documentCount };
    if (deletions.count === 0) return record;
    const file = fileOf(deletions, 'del', () => encodeDeletions(deletions));
    return { ...record, deletions: { file, count: deletions.count } };
  };

  const { indexId, generation, sequence, keepCommits, mapping } = snapshot;
  const state = {
    indexId,
    generation,
    time: Date.now(),
    sequence,
    keepCommits,
    schema: fileOf(mapping, 'json', () => jsonOf(mapping.schema)),
    analysis: mapping.analysisVersion,
    shards: snapshot.shards.map((views) => views.map(segmentOf)),
    containers: Array.from(snapshot.containers, ([name, entries]): [string, string] => [
      name,
      fileOf(entries, 'json', () => jsonOf([...entries])),
    ]),
  };
  return { state, parts, written };
}

function jsonOf(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}
