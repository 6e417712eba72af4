import type { IndexLocation } from '../IndexLocation.js';
import type { CommitSummary } from './listSnapshots.js';

export interface BackupOptions {
  /** Lets the copy take the place of another index. */
  replace?: boolean;
  lockTimeoutMs?: number;
  /** From 0 to 1. */
  onProgress?(fraction: number): void;
}

export interface BackupReport extends CommitSummary {
  /** Segments that the destination held already, whole, are not copied again. */
  copiedBytes: number;
}

/**
 * Copies the newest commit of an index that may be in use. Each file is verified before it is copied, and an earlier
 * backup at `to` stays whole until the new one takes its place.
 */
export async function backupIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions = {},
): Promise<BackupReport> {
  const { copyIndex } = await import('./copyIndex.js');
  return copyIndex(from, to, options, false);
}
