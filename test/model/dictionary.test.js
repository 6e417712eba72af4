import { onTestFinished, test } from 'vitest';
import { openIndex } from '../../gateway/library.js';
import { runs, seeded } from '../support/seed.js';
import { expectAgreement } from './expectAgreement.js';
import { Model } from './Model.js';

const SCHEMA = { defaultFields: ['text'], fields: { text: { type: 'text' }, tag: { type: 'keyword' } } };

/** Few letters, so that most terms have near neighbours; of one, two and four bytes. */
const LETTERS = [...'aaabbcz7жж\u{10428}'];

const randomLetters = (random) =>
  random.list(random.between(1, random.chance(0.05) ? 40 : 7), () => random.pick(LETTERS));

function randomTermQuery(random, terms) {
  const letters = random.chance(0.7) ? [...random.pick(terms)] : randomLetters(random);
  const changed = (text) => letters.with(random.below(letters.length), text).join('');
  const start = letters.slice(0, random.between(1, 4)).join('');
  return random.pick([
    { type: 'term', value: letters.join('') },
    { type: 'prefix', value: start },
    { type: 'wildcard', value: changed(random.pick(['*', '?'])) },
    { type: 'regexp', value: changed(random.pick(['.*', '[b-zж]+', '(a|cz)?'])) },
    { type: 'range', gt: start, lte: `${start}c` },
    { type: 'fuzzy', value: changed('b'), fuzziness: 1, prefixLength: random.below(3) },
    {
      type: 'fuzzy',
      value: changed(random.pick(['a', 'zc', 'q'])),
      fuzziness: 2,
      prefixLength: random.pick([0, 0, 2]),
    },
  ]);
}

test('walks over a dictionary of many blocks find the terms that a scan finds', async () => {
  const random = seeded();
  const terms = random.list(1500, () => randomLetters(random).join(''));
  const documents = terms.map((term, n) => ({ id: `d${n}`, text: `${term} ${random.pick(terms)}`, tag: term }));
  const model = new Model(SCHEMA).put(documents);
  const index = await openIndex(undefined, { schema: SCHEMA });
  onTestFinished(() => index.close());
  await index.put(documents);

  for (let n = 0; n < runs(100); n++) {
    const query = { ...randomTermQuery(random, terms), field: random.pick(['text', 'tag']) };
    await expectAgreement(index, model, { query, limit: 50, fields: [] });
  }
});
