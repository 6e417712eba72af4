import type { CommitRecord } from '../commit/CommitRecord.js';

export interface BackupOptions {
  /** Lets the copy take the place of another index, or of a copy with writes that the source lacks. */
  replace?: boolean;
  lockTimeoutMs?: number;
  /** From 0 to 1. */
  onProgress?(fraction: number): void;
  /** How many backups a bucket keeps from now on. Default: as before, or 7. */
  keep?: number;
  /** Which of a bucket's backups to copy. Default: the newest. */
  generation?: number;
  /** For a gateway: a key that may see the whole index. */
  key?: string;
  /** For a gateway: the certificates to trust, as PEM. */
  ca?: string;
}

export interface Copied {
  record: CommitRecord;
  copiedBytes: number;
}
