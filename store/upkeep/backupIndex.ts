import type { IndexLocation } from '../IndexLocation.js';
import type { BackupOptions, BackupReport } from './copyIndex.js';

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

/** Puts a backup in the place of its index, atomically, whether that is whole, damaged or gone. */
export async function restoreIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions = {},
): Promise<BackupReport> {
  const { copyIndex } = await import('./copyIndex.js');
  return copyIndex(from, to, options, true);
}
