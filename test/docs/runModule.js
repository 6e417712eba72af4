// Runs one js block of the manual, with the names that it takes for granted as globals.
// Usage: node runModule.js FILE GATEWAY_URL, in a folder of samples.
import assert from 'node:assert/strict';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import * as library from 'calla-search';

const [file, url] = process.argv.slice(2);
const INDEXES = {
  movies: 'movies',
  films: 'movies',
  newFilms: 'places',
  books: 'books',
  shop: 'shop-v1',
  logs: 'logs-2025',
  archive: 'logs-2024-12',
};

/** A search that finds nothing, or warns, is a wrong example although it does not throw. */
function expectingHits(index) {
  const search = index.search.bind(index);
  index.search = async (request) => {
    const result = await search(request);
    assert.deepEqual(result.warnings, []);
    assert.notEqual(result.hits.length, 0, 'The search found nothing.');
    return result;
  };
  return index;
}

const code = readFileSync(file, 'utf8');
for (const [variable, name] of Object.entries(INDEXES)) {
  if (!code.includes(variable) || code.includes(`const ${variable} =`)) continue;
  globalThis[variable] = expectingHits(await library.openIndex(`calla-data/${name}`, { create: false, idleMs: 100 }));
}
Object.assign(globalThis, library, {
  assert,
  createReadStream,
  statSync,
  file: 'books.jsonl',
  path: 'data/new',
  documents: [{ id: 'new', title: 'Solaris' }],
  lql: 'year<2000',
  user: 'ann',
  urls: [url],
  key: undefined,
});

await import(pathToFileURL(file));
process.exit();
