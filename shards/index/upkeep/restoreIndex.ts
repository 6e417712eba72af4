import type { IndexLocation } from '../IndexLocation.js';
import { type BackupOptions, type BackupReport, copyIndex } from './backupIndex.js';

/** Puts a backup in the place of its index, atomically, whether that is whole, damaged or gone. */
export function restoreIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions = {},
): Promise<BackupReport> {
  return copyIndex(from, to, options, true);
}
