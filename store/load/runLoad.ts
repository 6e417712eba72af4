import { COMMIT_FILE } from '../commit/fileNames.js';
import { withModels } from '../embedders/fieldEmbedder.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import { contextOf } from '../IndexOptions.js';
import { SnapshotManager } from '../SnapshotManager.js';
import { checkGuard } from '../writer/checkGuard.js';
import type { Draft } from '../writer/Draft.js';
import { changesForLoad, freshContent } from '../writer/settingsChanges.js';
import { Writer } from '../writer/Writer.js';
import { Load } from './Load.js';
import type { LoadOptions, LoadReport } from './LoadOptions.js';

/** An index that is open already, whose writer a load shares. */
interface OpenIndex {
  withWriter<T>(use: (writer: Writer) => Promise<T>): Promise<T>;
}

/** Runs a load as one job of the target's writer. `fill` gives it its input, and resolves to commit it. */
export function runLoad(
  target: IndexLocation | OpenIndex,
  options: LoadOptions,
  fill: (load: Load) => Promise<void>,
): Promise<LoadReport> {
  const { guard, replace } = options;
  const loadInto = async (draft: Draft, isNew: boolean): Promise<LoadReport> => {
    const changes = (isNew || replace ? freshContent : changesForLoad)(draft.snapshot, options);
    if (changes !== undefined) draft.change(changes);
    const mapping = await withModels(draft.snapshot.mapping, draft.snapshot.embedders);
    if (mapping !== draft.snapshot.mapping) draft.change({ mapping });
    const load = new Load(draft, options, isIndex(target));
    try {
      await fill(load);
      return await load.finish();
    } finally {
      await load.stop();
    }
  };
  const run = (writer: Writer): Promise<LoadReport> =>
    writer.alone((draft, isNew) =>
      draft.atomically(() => loadInto(draft, isNew), guard && ((before, after) => checkGuard(guard, before, after))),
    );
  return isIndex(target) ? target.withWriter(run) : withOwnWriter(target, options, run);
}

function isIndex(target: IndexLocation | OpenIndex): target is OpenIndex {
  return typeof (target as Partial<OpenIndex> | undefined)?.withWriter === 'function';
}

function withOwnWriter(
  location: IndexLocation,
  options: LoadOptions,
  run: (writer: Writer) => Promise<LoadReport>,
): Promise<LoadReport> {
  return withLocation(location, async (directory) => {
    const manager = new SnapshotManager(directory, await contextOf(directory, options));
    // A new index is left as it was built. One that grows load by load has nobody else to merge it.
    const auto = options.merges?.auto !== false && !options.replace && directory.list().includes(COMMIT_FILE);
    const settings = { ...options, merges: { ...options.merges, auto } };
    const writer = new Writer(manager, settings, { create: true, replace: options.replace });
    // The load is committed by then: a signal only ends the wait for merges.
    const stopMerging = (): void => void writer.stopMerging();
    try {
      const report = await run(writer);
      options.signal?.addEventListener('abort', stopMerging);
      if (!options.signal?.aborted) await writer.whenMerged();
      return { ...report, segments: manager.snapshot.views.length };
    } finally {
      options.signal?.removeEventListener('abort', stopMerging);
      await writer.close().finally(() => manager.close());
    }
  });
}
