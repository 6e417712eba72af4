import { expect, test } from 'vitest';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { books, failure, open } from './support.js';

const throws = (code, message) => expect.objectContaining(failure(code, message));

test('a container keeps JSON values under any string, across a reopening', async () => {
  const directory = new MemoryDirectory();
  const index = await open(directory);
  const places = await index.containers.create('places');
  await places.set('__proto__', { line: 4 });
  await places.setMany({ b: [1, null], a: 'x', c: false, '': 0 });
  await places.setMany(new Map([['ab', 2]]));
  await places.delete('c');
  await places.deleteMany(['', 'absent']);
  await index.close();

  const { containers } = await open(directory);
  const again = containers.open('places');
  expect([containers.names(), again.count(), again.keys('a')]).toEqual([['places'], 4, ['a', 'ab']]);
  expect(again.getMany(['__proto__', 'b', 'c'])).toEqual([{ line: 4 }, [1, null], undefined]);
  await again.clear();
  expect(again.keys()).toEqual([]);
  await containers.drop('places');
  expect(containers.has('places')).toBe(false);
  expect(() => again.get('a')).toThrow(throws('NOT_FOUND'));
});

test('missing and duplicate containers, values that are not JSON, and too much data are refused', async () => {
  const { containers } = await open({ containerBytes: 100 });
  const places = await containers.create('places');
  await expect(containers.create('places')).rejects.toMatchObject(failure('ALREADY_EXISTS'));
  await expect(containers.drop('other')).rejects.toMatchObject(failure('NOT_FOUND'));
  expect(() => containers.open('plaecs')).toThrow(throws('NOT_FOUND', 'Did you mean "places"'));
  for (const value of [undefined, 1n, Number.NaN, { nested: new Map() }, Buffer.from('x')]) {
    await expect(places.setMany({ good: 1, bad: value })).rejects.toMatchObject(failure('BAD_DOCUMENT', '"bad"'));
  }
  await expect(places.set('a', 'é'.repeat(50))).rejects.toMatchObject(failure('LIMIT', 'containerBytes'));
  expect(places.count()).toBe(0);
});

test('a transaction sees its own changes and no others, and nobody sees them until it commits', async () => {
  const { containers } = await open();
  const places = await containers.create('places');
  const [kept, dropped] = [containers.begin(), containers.begin()];
  await kept.open('places').set('a', 1);
  await (await kept.create('more')).set('b', 2);
  await dropped.open('places').set('a', 3);
  await places.set('c', 4);
  expect([kept.open('places').keys(), places.keys(), containers.names()]).toEqual([['a'], ['c'], ['places']]);
  dropped.rollback();
  await kept.commit();
  expect([places.getMany(['a', 'c']), containers.open('more').get('b')]).toEqual([[1, 4], 2]);
  await expect(dropped.commit()).rejects.toMatchObject(failure('CLOSED'));
  await expect(kept.commit()).rejects.toMatchObject(failure('CLOSED'));
});

test('a transaction and a batch commit together or not at all', async () => {
  const index = await open();
  const places = await index.containers.create('places');
  const at = async (line) => {
    const transaction = index.containers.begin();
    await transaction.open('places').set('line', line);
    return { transaction };
  };
  await index.put(books(2), await at(2));
  await expect(index.put({ year: 'late' }, await at(3))).rejects.toMatchObject(failure('BAD_DOCUMENT'));
  expect(places.get('line')).toBe(2);
  await expect((await open()).put(books(1), await at(3))).rejects.toMatchObject(failure('BAD_CONFIG'));
  const orphaned = await at(3);
  await index.containers.drop('places');
  await expect(index.put(books(3), orphaned)).rejects.toMatchObject(failure('NOT_FOUND'));
  expect(index.documentCount).toBe(2);
});
