import type { IndexLocation } from '../IndexLocation.js';
import type { BackupOptions, BackupReport } from './backupIndex.js';

/** Puts a backup in the place of its index, atomically, whether that is whole, damaged or gone. */
export async function restoreIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions = {},
): Promise<BackupReport> {
  const { copyIndex } = await import('./copyIndex.js');
  return copyIndex(from, to, options, true);
}
