import { batchesOf } from '../corpus/jsonLines.js';

/** Times a peer's indexing, with the reading of the file but without the saving, and notes what it then holds. */
export async function buildLibrary({ library, file, path }) {
  const { build, save } = await import(`../libraries/${library}.js`);
  const start = performance.now();
  const index = await build(batchesOf(file, 1000));
  const seconds = (performance.now() - start) / 1000;
  globalThis.gc();
  const residentMb = process.memoryUsage.rss() / 2 ** 20;
  save(index, path);
  return { seconds, residentMb };
}
