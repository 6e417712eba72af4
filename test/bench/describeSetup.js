import { readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { Lucene } from './lucene/Lucene.js';

/** The `machine` and the `versions` that the figures belong to. */
export async function describeSetup() {
  const { version, devDependencies } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  return {
    machine: `${availableParallelism()} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, ${type()}`,
    versions: {
      Calla: version,
      Node: process.versions.node,
      ...(Lucene.isInstalled() && (await Lucene.versions())),
      MiniSearch: devDependencies.minisearch,
      Orama: devDependencies['@orama/orama'],
    },
  };
}
