import { isDeepStrictEqual } from 'node:util';
import { DESCEND, hasMembers, rewriteDocument } from '../../engine/schema/dottedNames.js';
import { Mapping } from '../../engine/schema/Mapping.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { isExtensionOf, mergeSchemas, refuseRebuilding } from '../../engine/schema/schemaChanges.js';
import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import { deletedBetween } from '../deletedBetween.js';
import { type IndexSnapshot, shardOf } from '../IndexSnapshot.js';
import { notify } from '../SnapshotManager.js';
import { Draft } from '../writer/Draft.js';
import type { FileKeeper } from '../writer/FileKeeper.js';
import { type StoredSource, sourcesSince } from '../writtenSince.js';
import { Load } from './Load.js';
import type { LoadProgress, ReindexOptions } from './LoadOptions.js';
import { isOutdated } from './reembedding.js';

const PART = { documents: 256, characters: 256 << 10 };

/** An index built again by another schema, with the same ids and sequence numbers. It follows the first in rounds. */
export class Rebuild {
  private readonly draft: Draft;
  /** The state of the first index that this one holds. It begins as an empty one. */
  private followed: IndexSnapshot;
  private total = 0;

  constructor(
    first: IndexSnapshot,
    files: FileKeeper,
    private readonly options: ReindexOptions & { schema: Schema; signal: AbortSignal },
  ) {
    const { schema, shards = first.shards.length } = options;
    const mapping = Mapping.of(mergeSchemas(withoutTwins(first.mapping), schema), first);
    this.followed = first.with({ shards: [], sequence: 0 });
    const empty = first.with({ mapping, shards: Array.from({ length: shards }, () => []) });
    this.draft = new Draft(empty, files);
    empty.release();
  }

  get snapshot(): IndexSnapshot {
    return this.draft.snapshot;
  }

  /** How many documents have been written to `index` that this one has not seen. */
  lagBehind(index: IndexSnapshot): number {
    return index.sequence - this.followed.sequence;
  }

  /** Comes to hold the documents of `index`. After a failure, all that is left to do is `close`. */
  async follow(index: IndexSnapshot): Promise<void> {
    const { draft, followed } = this;
    this.followed = index.retain();
    try {
      this.options.signal.throwIfAborted();
      const deleted = await deletedBetween(followed, index);
      if (deleted === undefined) throw overtaken(index, 'rolled back or restored');
      if (index.mapping !== followed.mapping) this.takeSchema(followed.mapping, index);
      if (index.documentCount > 0) refuseRebuilding(index.mapping, draft.snapshot.mapping);
      for (const id of deleted) {
        // This one has kept one document for the id, and cannot tell whether it is the one that is left.
        if (holdsOlder(index, id, followed.sequence))
          throw overtaken(index, `rid of one of two documents ${shown(id)}`);
        draft.pending.delete(id);
        if (draft.pacer.due) await draft.pacer.rest();
      }
      await draft.flush();
      await this.load(index, followed.sequence, index.documentCount - followed.documentCount + deleted.length);
    } finally {
      followed.release();
    }
  }

  close(): void {
    this.draft.close();
    this.followed.release();
  }

  /** Takes in the fields and settings that the first index has gained. What was asked for still has the last word. */
  private takeSchema(before: Mapping, index: IndexSnapshot): void {
    const own = this.snapshot.mapping;
    const mapping = Mapping.of(
      [withoutTwins(index.mapping), this.options.schema].reduce(mergeSchemas, own.schema),
      index,
    );
    if (!isExtensionOf(before, index.mapping) || !isExtensionOf(own, mapping)) {
      throw overtaken(index, 'given another schema');
    }
    this.draft.change({ mapping });
  }

  private async load(index: IndexSnapshot, since: number, count: number): Promise<void> {
    const { draft, total: done } = this;
    const { workers, signal } = this.options;
    this.total += count;
    const onProgress = ({ phase, documents }: LoadProgress): void =>
      notify(this.options.onProgress, { phase, documents: done + documents, total: this.total });
    const asWritten = withoutOutdated(index.mapping, draft.snapshot.mapping);
    const load = new Load(draft, { workers, onProgress }, true);
    const stop = (): void => void load.stop();
    signal.addEventListener('abort', stop);
    try {
      for (const part of inParts(sourcesSince(index.shards, since))) {
        signal.throwIfAborted();
        await load.slicer.addStored(part.map(({ id, sequence, source }) => [id, sequence, asWritten(source)]));
        if (draft.pacer.due) await draft.pacer.rest();
      }
      await load.finish();
    } finally {
      signal.removeEventListener('abort', stop);
      await load.stop();
    }
  }
}

/** Whether a live document with this id was written before `sequence`. `insert` may have given an id to several. */
function holdsOlder({ shards }: IndexSnapshot, id: string, sequence: number): boolean {
  return shards[shardOf(id, shards.length)].some(({ segment, deletions }) =>
    segment.ids.terms
      .postings(id)
      ?.docs()
      .some((doc) => !deletions.has(doc) && segment.sequence(doc) < sequence),
  );
}

function* inParts(sources: Iterable<StoredSource>): Generator<StoredSource[], void> {
  const part: StoredSource[] = [];
  let characters = 0;
  for (const stored of sources) {
    characters += stored.source.length;
    if (part.push(stored) < PART.documents && characters < PART.characters) continue;
    yield part.splice(0);
    characters = 0;
  }
  if (part.length > 0) yield part;
}

/** The values bring back those twins that are still called for. */
function withoutTwins(mapping: Mapping): Schema {
  const own = mapping.fields.filter((field) => mapping.ownerOf(field) === undefined);
  return { ...mapping.schema, fields: Object.fromEntries(own.map(({ name, definition }) => [name, definition])) };
}

/** A stored document holds the values of virtual fields and the vectors of its text, which the schema may have changed. */
function withoutOutdated(before: Mapping, after: Mapping): (source: string) => string {
  const changed = after.virtualFields.filter(({ name, definition }) => {
    const old = before.field(name)?.definition.constant;
    return old !== undefined && !isDeepStrictEqual(old, definition.constant);
  });
  changed.push(...after.embeddedFields.filter((field) => isOutdated(before, field)));
  if (changed.length === 0) return (source) => source;
  const rewrite = (name: string, value: unknown): unknown => {
    if (changed.some((field) => field.name === name)) return undefined;
    return hasMembers(value) ? DESCEND : value;
  };
  return (source) => JSON.stringify(rewriteDocument(JSON.parse(source), rewrite));
}

export function overtaken({ name }: IndexSnapshot, how: string): CallaError {
  return new CallaError('BUSY', `The index "${name}" was ${how} while it was being reindexed. Reindex it again.`);
}
