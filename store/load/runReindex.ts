import { setTimeout } from 'node:timers/promises';
import { checkSchema } from '../../engine/schema/checkSchema.js';
import { inlineFiles } from '../../engine/schema/inlineFiles.js';
import { CallaError } from '../../grammar/CallaError.js';
import { refuseUnknownOptions } from '../../grammar/unknownOptions.js';
import { ASIDE } from '../commit/fileNames.js';
import { askForTurn, tryAsideLock } from '../directory/asideLock.js';
import { hasCode, type Lock } from '../directory/Directory.js';
import { checkInteger } from '../IndexOptions.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import type { SnapshotManager } from '../SnapshotManager.js';
import type { Draft } from '../writer/Draft.js';
import { FileKeeper } from '../writer/FileKeeper.js';
import { isRefusal } from '../writer/stageBatch.js';
import type { Writer } from '../writer/Writer.js';
import { REINDEX_OPTIONS, type ReindexOptions, type ReindexReport } from './LoadOptions.js';
import { overtaken, Rebuild } from './Rebuild.js';
import { withPresentModels } from './reembedding.js';

/** Writes wait while the last round takes in this many documents, or whatever the rounds before it have left. */
const LAST_ROUND_DOCUMENTS = 1000;
const MOST_ROUNDS = 16;
/** Each waits `lockTimeoutMs` for another writer. */
const MOST_TRIES = 200;
/** Longer than a writer holds the lock to see whether it is free. */
const LOOK_MS = 50;

/**
 * Builds an index again without the writer's lock, so that any process may go on writing. Only the last round and the
 * swap are a job of `writer`. `closing` ends it as the caller's signal does.
 */
export async function runReindex(
  manager: SnapshotManager,
  writer: Writer,
  options: ReindexOptions,
  closing: AbortSignal,
): Promise<ReindexReport> {
  refuseUnknownOptions('reindex', REINDEX_OPTIONS, options);
  checkInteger('shards', options.shards, 1, 1024);
  checkInteger('workers', options.workers, 0, 256);
  const schema = inlineFiles(checkSchema(options.schema ?? {}));
  const signal = AbortSignal.any(options.signal ? [options.signal, closing] : [closing]);
  const { name } = manager.context;
  try {
    signal.throwIfAborted();
    // A turn at the writer puts this after the writes called before it, and sweeps away what a killed run has left.
    const smallFileBytes = await inTurn(manager, writer, ({ files }) => files.smallFileBytes);
    const files = new FileKeeper(manager.directory, smallFileBytes, ASIDE);
    const settled = await withPresentModels(manager.snapshot, schema);
    return await rebuildAndSwap(manager, writer, files, { ...options, schema: settled, signal });
  } catch (error) {
    if (signal.aborted) throw new CallaError('CANCELLED', `Reindexing "${name}" was cancelled. It is as it was.`);
    if (!isRefusal(error)) throw error;
    throw new CallaError(error.code, `"${name}" was not reindexed, and is as it was. ${error.message}`);
  }
}

async function rebuildAndSwap(
  manager: SnapshotManager,
  writer: Writer,
  files: FileKeeper,
  options: ConstructorParameters<typeof Rebuild>[2],
): Promise<ReindexReport> {
  const newest = (): IndexSnapshot => {
    manager.refresh();
    return manager.snapshot;
  };
  const rebuild = new Rebuild(newest(), files, options);
  let lock: Lock | undefined;
  let isHandedOver = false;
  const unlock = (): void => {
    lock?.release();
    lock = undefined;
  };
  const swap = async (draft: Draft): Promise<ReindexReport> => {
    await rebuild.follow(draft.snapshot);
    options.signal.throwIfAborted();
    const { mapping, shards, documentCount } = rebuild.snapshot;
    const present = new Set(files.directory.list());
    if (!filesOf(rebuild.snapshot).every((name) => present.has(name))) {
      throw overtaken(draft.snapshot, 'written by a program that removed the new files');
    }
    // From here on the files are the writer's: to commit, or to sweep away once it knows that it has not.
    unlock();
    isHandedOver = true;
    draft.change({ mapping, shards });
    return { documents: documentCount, shards: shards.length, schema: structuredClone(mapping.schema) };
  };
  try {
    lock = await takeAsideLock(manager);
    for (let round = 1; ; round++) {
      await rebuild.follow(newest());
      await files.sync(filesOf(rebuild.snapshot));
      if (round < MOST_ROUNDS && rebuild.lagBehind(newest()) > LAST_ROUND_DOCUMENTS) continue;
      try {
        return await inTurn(manager, writer, swap);
      } catch (error) {
        // Another writer keeps its lock while it merges or loads, which is no reason to throw the work away.
        if (isHandedOver || !hasCode(error, 'LOCKED') || round >= MOST_TRIES) throw error;
      }
    }
  } finally {
    rebuild.close();
    if (!isHandedOver) await files.discard();
    unlock();
  }
}

/** Runs a job of `writer`, and meanwhile asks a writer in another process to give way. */
async function inTurn<T>(
  { directory }: SnapshotManager,
  writer: Writer,
  job: (draft: Draft) => T | Promise<T>,
): Promise<T> {
  let asking = askForTurn(directory);
  const stopAsking = (): void => {
    asking?.release();
    asking = undefined;
  };
  const run = (draft: Draft): T | Promise<T> => {
    stopAsking();
    return job(draft);
  };
  return writer.alone(run).finally(stopAsking);
}

async function takeAsideLock({ directory, context }: SnapshotManager): Promise<Lock> {
  const lock = tryAsideLock(directory) ?? (await setTimeout(LOOK_MS).then(() => tryAsideLock(directory)));
  if (lock !== undefined) return lock;
  throw new CallaError('BUSY', `The index "${context.name}" is being reindexed. Wait for that to end, or cancel it.`);
}

function filesOf({ views }: IndexSnapshot): string[] {
  return views.flatMap(({ shared }) => (shared.attached === undefined ? [shared.name] : []));
}
