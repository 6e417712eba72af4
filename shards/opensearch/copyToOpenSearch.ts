import type { Index } from '../local/Index.js';
import type { OpenSearchIndex } from './OpenSearchIndex.js';
import type { CopyOptions, CopyReport } from './write/copySnapshot.js';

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
