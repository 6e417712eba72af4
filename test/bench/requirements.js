import { existsSync } from 'node:fs';
import { DICTD, hasDictionary } from './corpus/readDictionary.js';
import { Lucene } from './lucene/Lucene.js';
import { hasPackageList } from './relevance/catalogues.js';
import { Meilisearch } from './relevance/Meilisearch.js';

const REQUIREMENTS = {
  build: {
    met: () => existsSync(new URL('../../dist/gateway/library.js', import.meta.url)),
    remedy: 'Calla is not built. Run: npm run build',
  },
  dictionary: {
    met: hasDictionary,
    remedy:
      `The dictionary is not in ${DICTD}. Run: apt-get install dict-gcide\n` +
      'Or set DICTD_DIR to a folder that holds gcide.index and gcide.dict.dz.',
  },
  java: {
    met: Lucene.isInstalled,
    remedy:
      'Lucene, OpenSearch and their JDK were not found. Run: micromamba create -y -p DIR -c conda-forge opensearch\n' +
      'Then set OPENSEARCH_PREFIX=DIR.',
  },
  meilisearch: {
    met: Meilisearch.isInstalled,
    remedy:
      'Meilisearch was not found. Run: micromamba create -y -p DIR -c conda-forge meilisearch\n' +
      'Then set MEILISEARCH_PREFIX=DIR.',
  },
  packages: {
    met: hasPackageList,
    remedy: 'There is no list of Debian’s packages. On Debian, run: apt-get update',
  },
};

/** What to do about each thing that these sections need and that is missing. */
export function missingFor(sections) {
  const needs = new Set(['build', ...sections.flatMap((section) => section.needs)]);
  return [...needs].flatMap((name) => (REQUIREMENTS[name].met() ? [] : [REQUIREMENTS[name].remedy]));
}
