import { basename } from 'node:path';

/**
 * Names a chunk for every module. A root is where loading may begin: one of `entries`, or the target of an `import()`.
 * Modules that the same roots need share a chunk, so chunks cannot import each other in a circle.
 *
 * That alone would cut what every process loads into scores of pieces. So what one of `starts` needs is divided by
 * the starts only, and any other root takes those chunks whole.
 */
export function chunksOf(entries, starts, infoOf) {
  const roots = new Set(entries);
  const needers = new Map();
  const visit = (root, id) => {
    const info = infoOf(id);
    if (info?.code == null || needers.get(id)?.has(root)) return;
    needers.set(id, (needers.get(id) ?? new Set()).add(root));
    for (const imported of info.importedIds) visit(root, imported);
    for (const imported of info.dynamicallyImportedIds) roots.add(imported);
  };
  for (const root of roots) visit(root, root);

  const names = new Map();
  const chunks = new Map();
  for (const [id, all] of needers) {
    const early = starts.filter((start) => all.has(start));
    const owners = early.length > 0 ? early : [...all];
    const key = `${early.length} ${owners}`;
    if (!names.has(key)) names.set(key, `${basename(owners[0], '.ts')}-${names.size}`);
    chunks.set(id, names.get(key));
  }
  return chunks;
}
