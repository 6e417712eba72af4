import { CallaError } from '../../grammar/CallaError.js';
import { warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { lineageOf, newestRecord, noIndex, readCommitFile } from '../commit/CommitFile.js';
import { Versioner } from '../commit/Lineage.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import { type CommitSummary, summarizeCommit } from './listSnapshots.js';

/** Longer than a follower waits for a leader that has frozen in the middle of a copy. */
const DEFAULT_LOCK_TIMEOUT_MS = 15_000;

/**
 * Makes a follower writable. Its commit starts a branch that the old leader never had, so whatever still follows that
 * leader into this place is refused from then on.
 */
export async function promoteIndex(
  location: IndexLocation,
  options: { lockTimeoutMs?: number } = {},
): Promise<CommitSummary> {
  warnOfUnknownOptions('promoteIndex', { lockTimeoutMs: 0 }, options);
  const [{ CommitLog }, { LockedDirectory }, { FileKeeper }] = await Promise.all([
    import('../commit/CommitLog.js'),
    import('../directory/LockedDirectory.js'),
    import('../writer/FileKeeper.js'),
  ]);
  return withLocation(location, async (directory) => {
    const followed = () => {
      const commits = readCommitFile(directory);
      if (commits === undefined) throw noIndex(directory);
      if (newestRecord(commits).follower) return commits;
      throw new CallaError('ALREADY_EXISTS', `${directory.location} follows nothing: it is writable already.`);
    };
    const target = await LockedDirectory.take(directory, options.lockTimeoutMs ?? DEFAULT_LOCK_TIMEOUT_MS, followed);
    try {
      const commits = followed();
      const last = newestRecord(commits);
      const record = { ...last, follower: undefined, generation: last.generation + 1, time: Date.now() };
      const log = new CommitLog(target, commits, new FileKeeper(target, 0).lease(), 0);
      await log.commit(record, new Versioner().after(lineageOf(commits)), new Map()).finally(() => log.close());
      return summarizeCommit(record);
    } finally {
      target.close();
    }
  });
}
