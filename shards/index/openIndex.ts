import { COMMIT_FILE } from '../../engine/commit/fileNames.js';
import { MemoryDirectory } from '../../engine/storage/MemoryDirectory.js';
import type { Document } from '../../grammar/SearchResult.js';
import { isPlainObject } from './captureBatch.js';
import { contextOf } from './contextOf.js';
import { Head } from './Head.js';
import { Index } from './Index.js';
import { type IndexLocation, isDirectory, openLocation } from './IndexLocation.js';
import { checkIndexOptions, type IndexOptions } from './IndexOptions.js';
import type { Writer } from './writer/Writer.js';

/** Opens an index, and makes it if it is missing. With no location, the index is in memory. */
export function openIndex<Doc = Document>(options?: IndexOptions): Promise<Index<Doc>>;
export function openIndex<Doc = Document>(location?: IndexLocation, options?: IndexOptions): Promise<Index<Doc>>;
export async function openIndex<Doc>(first?: IndexLocation | IndexOptions, second?: IndexOptions): Promise<Index<Doc>> {
  const onlyOptions = isPlainObject(first) && !isDirectory(first);
  const options: IndexOptions = { ...(onlyOptions ? first : second) };
  checkIndexOptions(options);
  const location = onlyOptions ? undefined : (first as IndexLocation | undefined);
  const { directory, close } = openLocation(location ?? new MemoryDirectory(options.name));
  let head: Head | undefined;
  try {
    head = new Head(directory, await contextOf(directory, options));
    return new Index<Doc>(head, options, close, await start(head, options));
  } catch (error) {
    head?.close();
    close();
    throw error;
  }
}

/** Gives the head its first snapshot. Returns a writer only if that took one. */
async function start(head: Head, options: IndexOptions): Promise<Writer | undefined> {
  const { readOnly, idleMs, create = true, schema, shards, keepCommits } = options;
  const changesNothing = create !== 'new' && (schema ?? shards ?? keepCommits) === undefined;
  const mustExist = !create || (idleMs !== undefined && head.directory.list().includes(COMMIT_FILE));
  if (readOnly || head.directory.readOnly || mustExist) head.refresh();
  if (readOnly || head.directory.readOnly || (idleMs !== undefined && mustExist && changesNothing)) return undefined;
  const { Writer } = await import('./writer/Writer.js');
  const writer = new Writer(head, options, { create });
  try {
    await writer.establish();
    return writer;
  } catch (error) {
    await writer.close();
    throw error;
  }
}
