import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type OptionNames, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { CommitReader } from '../commit/CommitFile.js';
import { applyChanges, type ContainerChange, checkContainerBytes } from '../containers/ContainerChange.js';
import { checkInteger, type IndexOptions } from '../IndexOptions.js';
import { loadSnapshot } from '../loadSnapshot.js';
import type { SnapshotManager } from '../SnapshotManager.js';
import type { Batch, MergeOptions, Outcome, WriteResult } from '../Write.js';
import { checkGuard } from './checkGuard.js';
import type { Draft } from './Draft.js';
import { freshContent, settingsChanges } from './settingsChanges.js';
import { stageBatch } from './stageBatch.js';
import { stageItems } from './stageItems.js';
import { VectorsAhead } from './VectorsAhead.js';
import { WriteQueue } from './WriteQueue.js';
import type { Permit } from './WriterSession.js';
import { type Condition, deleteMatches, updateMatches } from './writeMatches.js';

const MERGE_OPTIONS: OptionNames<MergeOptions> = { maxSegments: 0, signal: 0, onProgress: 0 };

/** Every way of changing an index, each as a job for its queue. */
export class Writer {
  private readonly queue: WriteQueue;

  constructor(
    private readonly manager: SnapshotManager,
    private readonly options: IndexOptions,
    private readonly permit: Permit = {},
  ) {
    this.queue = new WriteQueue(manager, options, permit);
  }

  /** Makes the index, or gives an existing one the settings that it was opened with. */
  async establish(): Promise<void> {
    const { manager, options, permit } = this;
    const lockCanWait = options.idleMs !== undefined && manager.commits !== undefined && permit.create !== 'new';
    if (lockCanWait && settingsChanges(manager.snapshot, options) === undefined) return;
    await this.alone((draft, isNew) => {
      if (!isNew && permit.create === 'new') {
        throw new CallaError(
          'ALREADY_EXISTS',
          `There is an index at ${manager.directory.location}. Open it, or delete it first.`,
        );
      }
      const changes = isNew ? freshContent(draft.snapshot, options) : settingsChanges(draft.snapshot, options);
      if (changes !== undefined) draft.change(changes);
    });
  }

  write(batch: Batch): Promise<WriteResult> {
    return this.guarded(batch, stageBatch);
  }

  /** The operations of the batch are items. */
  writeEach(batch: Batch): Promise<Outcome[]> {
    return this.guarded(batch, stageItems);
  }

  private guarded<T>(
    batch: Batch,
    stageIn: (draft: Draft, batch: Batch, ahead?: VectorsAhead) => Promise<T>,
  ): Promise<T> {
    const { guard } = batch;
    const ahead = this.embedAhead(batch);
    const written = this.withContainers(batch, (draft) => {
      const stage = (): Promise<T> => stageIn(draft, batch, ahead);
      return guard === undefined
        ? stage()
        : draft.atomically(stage, (before, after) => checkGuard(guard, before, after));
    });
    return ahead === undefined ? written : written.finally(() => ahead.end());
  }

  private embedAhead({ operations }: Batch): VectorsAhead | undefined {
    try {
      const { snapshot } = this.manager;
      return snapshot.mapping.embeddedFields.length > 0 ? new VectorsAhead(snapshot, operations) : undefined;
    } catch {
      // The index cannot be read as it was last seen. The write finds out in its turn whether that is still so.
      return undefined;
    }
  }

  deleteByQuery(condition: Condition, batch: Batch): Promise<WriteResult> {
    return this.withContainers(batch, async (draft) => {
      await draft.flush();
      return deleteMatches(draft, condition, batch);
    });
  }

  /** The one operation of `batch` is the fields to set. */
  updateByQuery(condition: Condition, batch: Batch): Promise<WriteResult> {
    const { guard, operations } = batch;
    return this.withContainers(batch, (draft) =>
      draft.atomically(
        () => updateMatches(draft, condition, operations[0], batch),
        guard && ((before, after) => checkGuard(guard, before, after)),
      ),
    );
  }

  changeContainers(containerChanges: readonly ContainerChange[]): Promise<void> {
    return this.withContainers({ durable: true, containerChanges }, async () => {});
  }

  updateSchema(schema: Schema): Promise<void> {
    return this.alone((draft) => {
      const changes = settingsChanges(draft.snapshot, { schema });
      if (changes !== undefined) draft.change(changes);
    });
  }

  rollback(generation: number): Promise<void> {
    return this.alone((draft) => {
      const { directory, commits, context, parts } = this.manager;
      const record = commits?.records.find((kept) => kept.generation === generation);
      if (commits === undefined || record === undefined) {
        const kept = commits?.records.map((other) => other.generation).join(', ');
        throw new CallaError(
          'NOT_FOUND',
          `The index "${context.name}" keeps no commit ${generation}, only ${kept}. To keep more, raise keepCommits.`,
        );
      }
      const { snapshot } = loadSnapshot(new CommitReader(directory, commits), record, context, parts);
      draft.change({ mapping: snapshot.mapping, shards: snapshot.shards, containers: snapshot.containers });
      snapshot.release();
    });
  }

  async merge(options: MergeOptions): Promise<void> {
    warnOfUnknownOptions('merge', MERGE_OPTIONS, options);
    checkInteger('maxSegments', options.maxSegments, 1);
    await this.queue.merger.mergeFully(options);
  }

  async whenMerged(): Promise<void> {
    await this.queue.submit({ durable: false, run: () => {} });
    await this.queue.merger.whenIdle();
  }

  stopMerging(): Promise<void> {
    return this.queue.merger.stop();
  }

  /** Runs `change` with a commit to itself. Other writes wait. `isNew` says that nothing has been committed yet. */
  alone<T>(change: (draft: Draft, isNew: boolean) => T | Promise<T>): Promise<T> {
    return this.queue.submit({
      durable: true,
      alone: true,
      run: (draft) => change(draft, this.manager.commits === undefined),
    });
  }

  flush(): Promise<void> {
    return this.queue.flush();
  }

  close(): Promise<void> {
    return this.queue.close();
  }

  /** Submits a write together with changes to containers: both happen, or neither. */
  private withContainers<T>(
    { durable, containerChanges }: Pick<Batch, 'durable' | 'containerChanges'>,
    write: (draft: Draft) => Promise<T>,
  ): Promise<T> {
    if (containerChanges.length === 0) return this.queue.submit({ durable, run: write });
    return this.queue.submit({
      durable,
      run: async (draft) => {
        const containers = applyChanges(draft.snapshot.containers, containerChanges);
        checkContainerBytes(draft.snapshot.containers, containers, this.options.containerBytes);
        const result = await write(draft);
        draft.change({ containers });
        return result;
      },
    });
  }
}
