import { PinnedCommit } from '../../../engine/commit/PinnedCommit.js';
import type { ByteSink } from '../../../engine/storage/files.js';
import { Index } from '../Index.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import type { CommitSummary } from './listSnapshots.js';

/**
 * Writes the newest commit as one read-only file, of one segment if that can hold it, with no deleted document.
 * `openIndex` takes its path or its bytes. A file at `to` is replaced atomically.
 */
export async function writeBundle<Doc>(
  from: IndexLocation | Index<Doc>,
  to: string | ByteSink,
): Promise<CommitSummary> {
  if (from instanceof Index) await from.flush();
  const { packBundle } = await import('./packBundle.js');
  const location = from instanceof Index ? from.directory : from;
  return withLocation(location, (directory) => PinnedCommit.use(directory, (pinned) => packBundle(pinned, to)));
}
