import type { Mapping } from '../../engine/schema/Mapping.js';
import type { Schema } from '../../engine/schema/Schema.js';
import type { Segment } from '../../engine/segment/Segment.js';
import type { Limits } from '../../grammar/limits.js';
import { readRange } from '../../store/directory/readableFiles.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';

/** Names an object of the main thread of which a worker holds a copy. */
export type CopyId = number;

/** What a worker needs to make its copy of an object. Each is sent to a worker once. */
export type Original = { id: CopyId } & (
  | { kind: 'segment'; name: string; size: number; source: number | Uint8Array }
  | { kind: 'deletions'; docs: Int32Array }
  | {
      kind: 'mapping';
      schema: Schema;
      hidings: Mapping['hidings'];
      analysisVersion: number;
      plugins: readonly string[];
      limits: Limits;
    }
  | {
      kind: 'snapshot';
      name: string;
      shardCount: number;
      documentCount: number;
      mapping: CopyId;
      views: [segment: CopyId, deletions: CopyId][];
    }
);

/** Segments without a file descriptor are copied to each worker, if together they are no larger than this. */
const MOST_COPIED_BYTES = 32 << 20;

export function canCrossThreads({ views }: SearchedSnapshot): boolean {
  let bytes = 0;
  for (const { segment } of views) if (segment.file.descriptor === undefined) bytes += segment.file.size;
  return bytes <= MOST_COPIED_BYTES;
}

/**
 * The main thread's record of what one worker has copies of. A copy lasts as long as its original, so a new snapshot
 * costs only its new segments and deletions, and the worker's caches survive.
 */
export class Originals {
  private readonly ids = new WeakMap<object, CopyId>();
  private readonly collected: FinalizationRegistry<CopyId>;
  private nextId = 0;
  /** Made, and not yet known to have been sent. */
  readonly unsent: Original[] = [];

  constructor(forget: (id: CopyId) => void) {
    this.collected = new FinalizationRegistry(forget);
  }

  idOf(snapshot: SearchedSnapshot): CopyId {
    const { name, shards, documentCount, mapping, plugins, limits, views } = snapshot;
    return this.once(snapshot, (id) => ({
      id,
      kind: 'snapshot',
      name,
      shardCount: shards.length,
      documentCount,
      mapping: this.once(mapping, (id) => ({
        id,
        kind: 'mapping',
        schema: mapping.whole.schema,
        hidings: mapping.hidings,
        analysisVersion: mapping.analysisVersion,
        plugins: plugins.specifiers,
        limits,
      })),
      views: views.map(({ segment, deletions }) => [
        this.once(segment, (id) => describeSegment(id, segment)),
        this.once(deletions, (id) => ({ id, kind: 'deletions', docs: deletions.docs() })),
      ]),
    }));
  }

  private once(object: object, describe: (id: CopyId) => Original): CopyId {
    const known = this.ids.get(object);
    if (known !== undefined) return known;
    const original = describe(this.nextId++);
    this.unsent.push(original);
    this.ids.set(object, original.id);
    this.collected.register(object, original.id);
    return original.id;
  }
}

function describeSegment(id: CopyId, { file }: Segment): Original {
  return { id, kind: 'segment', name: file.name, size: file.size, source: file.descriptor ?? readRange(file) };
}
