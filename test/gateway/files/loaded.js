import { onTestFinished } from 'vitest';
import { loadFiles } from '../../../gateway/files/loadFiles.js';
import { openIndex } from '../../../shards/local/openIndex.js';

/** An index in memory that holds one input until the test ends, and the progress that loading it reported. */
export async function loaded(input) {
  const index = await openIndex();
  onTestFinished(() => index.close());
  const progress = [];
  await loadFiles(index, [input], { replace: true, onProgress: (state) => progress.push(state) });
  return { index, progress };
}
