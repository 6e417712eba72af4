import type { ByteSink } from '../../engine/segment/files.js';
import { PinnedCommit } from '../../store/commit/PinnedCommit.js';
import { type IndexLocation, withLocation } from '../../store/IndexLocation.js';
import type { CommitSummary } from '../../store/upkeep/listSnapshots.js';
import { Index } from './Index.js';

/**
 * Writes the newest commit as one read-only file, of one segment if that can hold it, with no deleted document.
 * `openIndex` takes its path or its bytes. A file at `to` is replaced atomically.
 */
export async function writeBundle<Doc>(
  from: IndexLocation | Index<Doc>,
  to: string | ByteSink,
): Promise<CommitSummary> {
  if (from instanceof Index) await from.flush();
  const { packBundle } = await import('../../store/upkeep/packBundle.js');
  const location = from instanceof Index ? from.directory : from;
  return withLocation(location, (directory) => PinnedCommit.use(directory, (pinned) => packBundle(pinned, to)));
}
