import { loadPlugins } from '../../engine/plugins/Plugins.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import { Deletions } from '../../engine/segment/Deletions.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import type { Segment } from '../../engine/segment/Segment.js';
import { DiskFile, MemoryFile } from '../../store/directory/readableFiles.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { CopyId, Original } from '../threads/Originals.js';

type SchemaCopy = Pick<SearchedSnapshot, 'mapping' | 'plugins' | 'limits'>;

/**
 * A worker's copies of the main thread's objects. Each is made when a job first needs it: only then is the main thread
 * sure to hold its file open. One that fails to be made fails that job, and is tried again for the next.
 */
export class Copies {
  private readonly originals = new Map<CopyId, Original>();
  private readonly snapshots = new Map<CopyId, SearchedSnapshot>();
  private readonly schemas = new Map<CopyId, SchemaCopy>();
  private readonly segments = new Map<CopyId, Segment>();
  private readonly deletions = new Map<CopyId, Deletions>();

  learn(originals: readonly Original[]): void {
    for (const original of originals) this.originals.set(original.id, original);
  }

  forget(id: CopyId): void {
    this.segments.get(id)?.close();
    for (const map of [this.originals, this.snapshots, this.schemas, this.segments, this.deletions]) map.delete(id);
  }

  async snapshot(id: CopyId): Promise<SearchedSnapshot> {
    const known = this.snapshots.get(id);
    if (known !== undefined) return known;
    const { name, shardCount, documentCount, mapping, views } = this.original(id, 'snapshot');
    const snapshot: SearchedSnapshot = {
      ...(await this.schema(mapping)),
      name,
      documentCount,
      hooks: undefined,
      shards: { length: shardCount },
      views: views.map(([segment, deletions]) => ({
        segment: this.segment(segment),
        deletions: this.deleted(deletions),
      })),
      // The main thread holds the files open for as long as a job runs.
      retain() {},
      release() {},
    };
    this.snapshots.set(id, snapshot);
    return snapshot;
  }

  private async schema(id: CopyId): Promise<SchemaCopy> {
    const { schema, hidings, analysisVersion, plugins: specifiers, limits } = this.original(id, 'mapping');
    const plugins = this.schemas.get(id)?.plugins ?? (await loadPlugins(specifiers));
    return made(this.schemas, id, () => ({
      mapping: hidings.reduce(
        (wider, names) => wider.without(names),
        Mapping.of(schema, { plugins, limits, analysisVersion }),
      ),
      plugins,
      limits,
    }));
  }

  private segment(id: CopyId): Segment {
    const { name, size, source } = this.original(id, 'segment');
    return made(this.segments, id, () =>
      openSegment(typeof source === 'number' ? new DiskFile(name, size, source, true) : new MemoryFile(name, source)),
    );
  }

  private deleted(id: CopyId): Deletions {
    return made(this.deletions, id, () => Deletions.NONE.with(this.original(id, 'deletions').docs));
  }

  private original<Kind extends Original['kind']>(id: CopyId, kind: Kind): Extract<Original, { kind: Kind }> {
    const original = this.originals.get(id);
    if (original?.kind !== kind) throw new Error(`A job named ${kind} ${id}, which this worker was never sent.`);
    return original as Extract<Original, { kind: Kind }>;
  }
}

function made<T>(copies: Map<CopyId, T>, id: CopyId, make: () => T): T {
  const copy = copies.get(id) ?? make();
  copies.set(id, copy);
  return copy;
}
