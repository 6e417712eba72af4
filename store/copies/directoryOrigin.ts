import { setTimeout as sleep } from 'node:timers/promises';
import { CallaError } from '../../grammar/CallaError.js';
import { lineageOf, readCommitFile } from '../commit/CommitFile.js';
import { filesOf } from '../commit/CommitRecord.js';
import { COMMIT_FILE, markedRevision } from '../commit/fileNames.js';
import { includes } from '../commit/Lineage.js';
import { PinnedCommit } from '../commit/PinnedCommit.js';
import { chunksOf } from '../commit/writeFile.js';
import type { Directory } from '../directory/Directory.js';
import type { Offer, OfferedFile, Origin } from './Origin.js';

const RETRY_MS = 5;
/** A writer marks its commit within about one sync. Only after this long is it suspected of having died. */
const USUAL_SYNC_MS = 100;
const LONGEST_SYNC_MS = 5000;

/**
 * Others can read a commit before it is synced, and its writer takes it back if the sync fails. So such a commit may be
 * taken at once, awaited and after a long wait taken, or awaited and then refused.
 */
export type IfUnsynced = 'take' | 'await' | 'refuse';

/** Offers the newest commit. */
export function directoryOrigin(directory: Directory, ifUnsynced: IfUnsynced): Origin {
  return {
    location: directory.location,
    async offer(use, { signal } = {}) {
      for (;;) {
        const used = await PinnedCommit.use(directory, async (pinned) => {
          if (!(await stands(directory, pinned, ifUnsynced, signal))) return undefined;
          return { result: await use(offerOf(pinned)) };
        });
        if (used !== undefined) return used.result;
      }
    },
  };
}

function offerOf(pinned: PinnedCommit): Offer {
  const { record, commits, reader } = pinned;
  const files = Array.from(filesOf([record]), (name): OfferedFile => {
    const file = reader.open(name);
    const isSmall = commits.attachments.has(name);
    return { name, path: file.name, size: file.size, isSmall, chunks: () => chunksOf(file) };
  });
  return { record, lineage: lineageOf(commits), files, pinned };
}

async function stands(
  directory: Directory,
  { record, commits }: PinnedCommit,
  ifUnsynced: IfUnsynced,
  signal?: AbortSignal,
): Promise<boolean> {
  if (directory.readOnly || ifUnsynced === 'take') return true;
  const started = performance.now();
  const isInForce = (): boolean => {
    const now = readCommitFile(directory, commits);
    return now !== undefined && includes(lineageOf(now), lineageOf(commits).version);
  };
  while (markedRevision(directory.list()) < record.revision) {
    const waitedMs = performance.now() - started;
    if (!isInForce()) return false;
    if (waitedMs > USUAL_SYNC_MS && (await syncIfAbandoned(directory))) break;
    if (waitedMs > LONGEST_SYNC_MS) {
      if (ifUnsynced === 'await') break;
      throw new CallaError('BUSY', `The writer of ${directory.location} has yet to sync its last commit. Try again.`);
    }
    await sleep(RETRY_MS, undefined, { signal });
  }
  // The marker may be that of a later commit, made after this one failed.
  return isInForce();
}

/** What a dead writer left is kept by the next, so it only has to be made durable. */
async function syncIfAbandoned(directory: Directory): Promise<boolean> {
  try {
    const lock = directory.tryLock();
    if (lock === undefined) return false;
    await Promise.all([directory.syncFile(COMMIT_FILE), directory.syncNames()]).finally(() => lock.release());
    return true;
  } catch {
    // Whoever may only read has to wait for the next writer.
    return false;
  }
}
