import { type OptionNames, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import type { BackupOptions } from '../copies/CopyOptions.js';
import type { IndexLocation } from '../IndexLocation.js';
import { checkInteger } from '../IndexOptions.js';
import { type CommitSummary, summarizeCommit } from './listSnapshots.js';

export interface BackupReport extends CommitSummary {
  /** Segments that the destination held already, whole, are not copied again. */
  copiedBytes: number;
}

const BACKUP_OPTIONS: OptionNames<BackupOptions> = {
  replace: 0,
  lockTimeoutMs: 0,
  onProgress: 0,
  keep: 0,
  generation: 0,
  key: 0,
  ca: 0,
};

/**
 * Copies the newest commit of an index that may be in use, to a directory or to `s3://bucket/path`. Each file is
 * verified, and an earlier backup at `to` stays whole until the new one takes its place.
 */
export function backupIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions = {},
): Promise<BackupReport> {
  return copy(from, to, options, 'backup');
}

/**
 * Puts a backup in the place of its index, atomically, whether that is whole, damaged or gone. `from` may also be
 * `s3://bucket/path` or `http://host:4000/indexes/NAME`.
 */
export function restoreIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions = {},
): Promise<BackupReport> {
  return copy(from, to, options, 'restore');
}

async function copy(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions,
  purpose: 'backup' | 'restore',
): Promise<BackupReport> {
  warnOfUnknownOptions(`a ${purpose}`, BACKUP_OPTIONS, options);
  checkInteger('keep', options.keep, 1, 1000);
  checkInteger('generation', options.generation, 0);
  const { copyBetween } = await import('../copies/places.js');
  const { record, copiedBytes } = await copyBetween(from, to, { ...options, purpose });
  return { ...summarizeCommit(record), copiedBytes };
}
