import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkIndex, createGateway, loadFiles, openIndex } from 'calla-search';

/** Uses each kind of file that a bundler loses: workers, addons, WebAssembly, pages and packages loaded on first use. */
export const exercise = (folder) => useAll(folder).catch(({ code, message }) => ({ code, message }));

async function useAll(folder) {
  const data = mkdtempSync(join(folder, 'data-'));
  const troubles = [];
  const towns = await openIndex(join(data, 'towns'), {
    schema: { fields: { name: { type: 'text', analyzer: 'german' } } },
    merges: { inlineBytes: 0 },
    onError: ({ message }) => troubles.push(message),
  });
  await towns.put([
    { id: 1, name: 'Die Häuser' },
    { id: 2, name: 'Bonn' },
  ]);
  await towns.put([{ id: 3, name: 'Das Haus' }]);
  await towns.merge();
  await towns.delete([3]);
  await towns.close();
  const file = join(folder, 'rivers.csv');
  writeFileSync(file, `id,name\n1,Rhine\n2,Rhône\n`, 'latin1');
  await loadFiles(join(data, 'rivers'), file, { workers: 1 });

  const gateway = createGateway({ data });
  const get = (path) =>
    gateway.fetch(new Request(`http://localhost${path}`, { headers: { accept: 'text/html, application/json' } }));
  const ids = async (index, lql) =>
    (await (await get(`/indexes/${index}/search?lql=${lql}`)).json()).hits.map(({ id }) => id);
  const found = [await ids('towns', 'name=haus'), await ids('rivers', 'name=rhône')];
  const pages = await Promise.all(['/', '/console.js', '/graphql'].map(async (path) => (await get(path)).status));
  await gateway.close();
  return { found, pages, isWhole: (await checkIndex(join(data, 'towns'))).ok, troubles };
}
