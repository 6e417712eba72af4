import { join } from 'node:path';
import { CallaError } from '../../grammar/CallaError.js';
import { isPlainObject } from '../../grammar/Input.js';
import type { Document } from '../../grammar/SearchResult.js';
import { newestRecord, readIfWhole } from '../../store/commit/CommitFile.js';
import { COMMIT_FILE } from '../../store/commit/fileNames.js';
import type { Directory } from '../../store/directory/Directory.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { type IndexLocation, indexExists, isDirectory, openLocation } from '../../store/IndexLocation.js';
import { checkIndexOptions, contextOf, INDEX_OPTIONS, type IndexOptions } from '../../store/IndexOptions.js';
import { SnapshotManager } from '../../store/SnapshotManager.js';
import type { Writer } from '../../store/writer/Writer.js';
import { Index } from './Index.js';

/** Opens an index, and makes it if it is missing. With no location, the index is in memory. */
export function openIndex<Doc = Document>(options?: IndexOptions): Promise<Index<Doc>>;
export function openIndex<Doc = Document>(location?: IndexLocation, options?: IndexOptions): Promise<Index<Doc>>;
export async function openIndex<Doc>(first?: IndexLocation | IndexOptions, second?: IndexOptions): Promise<Index<Doc>> {
  const onlyOptions = isPlainObject(first) && !isDirectory(first);
  const options: IndexOptions = { ...(onlyOptions ? first : second) };
  checkIndexOptions('an index', INDEX_OPTIONS, options);
  const location = onlyOptions ? undefined : (first as IndexLocation | undefined);
  const { directory, close } = openLocation(location ?? new MemoryDirectory(options.name));
  let manager: SnapshotManager | undefined;
  try {
    refuseDataFolder(directory);
    manager = new SnapshotManager(directory, await contextOf(directory, options));
    return new Index<Doc>(manager, options, close, await start(manager, options));
  } catch (error) {
    manager?.close();
    close();
    throw error;
  }
}

/** A gateway takes the data folder, so it is an easy slip to give it here, and to get a new, empty index. */
function refuseDataFolder(directory: Directory): void {
  const { folder, location } = directory;
  if (folder === undefined || indexExists(folder)) return;
  const inside = directory.list().find((name) => indexExists(join(folder, name)));
  if (inside === undefined) return;
  const remedy = `Name one in it, such as ${join(location, inside)}.`;
  throw new CallaError('BAD_NAME', `${location} is a folder of indexes, and not an index. ${remedy}`);
}

function isFollower(directory: Directory): boolean {
  const commits = readIfWhole(directory);
  return commits !== undefined && newestRecord(commits).follower === true;
}

/** Gives the manager its first snapshot. Returns a writer only if that took one. */
async function start(manager: SnapshotManager, options: IndexOptions): Promise<Writer | undefined> {
  const { readOnly, idleMs, create = true, schema, shards, keepCommits } = options;
  const changesNothing = create !== 'new' && (schema ?? shards ?? keepCommits) === undefined;
  const mustExist = !create || (idleMs !== undefined && manager.directory.list().includes(COMMIT_FILE));
  if (readOnly || manager.directory.readOnly || mustExist) manager.refresh();
  if (readOnly || manager.directory.readOnly || (idleMs !== undefined && mustExist && changesNothing)) return undefined;
  if (changesNothing && isFollower(manager.directory)) return void manager.refresh();
  const { Writer } = await import('../../store/writer/Writer.js');
  const writer = new Writer(manager, options, { create });
  try {
    await writer.establish();
    return writer;
  } catch (error) {
    await writer.close();
    throw error;
  }
}
