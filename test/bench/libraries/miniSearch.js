import { readFileSync, writeFileSync } from 'node:fs';
import MiniSearch from 'minisearch';

const OPTIONS = { fields: ['title', 'body'], storeFields: ['title', 'body'] };

export async function build(batches) {
  const index = new MiniSearch(OPTIONS);
  for await (const batch of batches) index.addAll(batch);
  return index;
}

export const save = (index, path) => writeFileSync(path, JSON.stringify(index));

export const open = (path) => MiniSearch.loadJSON(readFileSync(path, 'utf8'), OPTIONS);

export const search = (index, { terms }) =>
  index.search(terms.join(' '), { fields: ['body'], combineWith: 'AND' }).length;
