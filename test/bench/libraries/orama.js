import { readFileSync, writeFileSync } from 'node:fs';
import * as orama from '@orama/orama';

const create = () => orama.create({ schema: { title: 'string', body: 'string' }, sort: { enabled: false } });

export async function build(batches) {
  const index = create();
  for await (const batch of batches) {
    await orama.insertMultiple(
      index,
      batch.map(({ id, title, body }) => ({ id, title, body })),
    );
  }
  return index;
}

export const save = (index, path) => writeFileSync(path, JSON.stringify(orama.save(index)));

export function open(path) {
  const index = create();
  orama.load(index, JSON.parse(readFileSync(path, 'utf8')));
  return index;
}

/** Without `exact`, Orama takes every word as a prefix. */
export const search = (index, { terms }) =>
  orama.search(index, { term: terms.join(' '), properties: ['body'], exact: true, threshold: 0 }).count;
