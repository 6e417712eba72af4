import { basename } from 'node:path';

const nameOf = (id) => basename(id, '.ts');

/**
 * Names a chunk for every module. A root is where loading may begin: one of `entries`, or the target of an `import()`.
 * Modules that the same roots need share a chunk.
 *
 * That alone would cut what every process loads into scores of pieces. So what the last of `starts` needs is in layers:
 * each module goes with the first start that needs it. Either way a chunk imports only from those that are needed
 * earlier or more widely, and so never in a circle.
 */
export function chunksOf(entries, starts, infoOf) {
  const roots = new Set(entries);
  const rootsOf = new Map();
  const visit = (root, id) => {
    const info = infoOf(id);
    const isOutside = info?.code == null;
    if (isOutside || rootsOf.get(id)?.has(root)) return;
    rootsOf.set(id, (rootsOf.get(id) ?? new Set()).add(root));
    for (const imported of info.importedIds) visit(root, imported);
    for (const imported of info.dynamicallyImportedIds) roots.add(imported);
  };
  for (const root of roots) visit(root, root);

  const names = new Map();
  const chunkFor = (needing) => {
    if (needing.has(starts.at(-1))) return `${nameOf(starts.find((start) => needing.has(start)))}-shared`;
    const key = [...needing].join();
    if (!names.has(key)) names.set(key, `${nameOf([...needing][0])}-${names.size}`);
    return names.get(key);
  };
  return new Map([...rootsOf].map(([id, needing]) => [id, chunkFor(needing)]));
}
