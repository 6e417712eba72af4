import type { Index } from '../local/Index.js';
import type { OpenSearchIndex } from './OpenSearchIndex.js';

export interface CopyOptions {
  /** `copied` counts the documents that the target is known to hold, whichever run sent them. */
  onProgress?(progress: { copied: number; total: number }): void;
  signal?: AbortSignal;
}

export interface CopyReport {
  /** Documents that this run sent. */
  copied: number;
  /** Documents that this run removed, because they have been deleted from the source. */
  deleted: number;
  /** Documents that both now hold. */
  total: number;
  /** Whether an earlier run had begun. */
  resumed: boolean;
  warnings: string[];
}

/**
 * Makes `target` hold the documents that `source` has now, in the same order and with the same schema. It sends only
 * what differs, so a run after an interruption resumes, and a run after more writes catches up.
 */
export async function copyToOpenSearch<Doc>(
  source: Index<Doc>,
  target: OpenSearchIndex<Doc>,
  options: CopyOptions = {},
): Promise<CopyReport> {
  const snapshot = source.snapshot.retain();
  try {
    const { copySnapshot } = await import('./write/copySnapshot.js');
    return await target.withWriter(({ index }) => copySnapshot(snapshot, index, options));
  } finally {
    snapshot.release();
  }
}
