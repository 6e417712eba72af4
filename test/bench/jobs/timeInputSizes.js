import { openIndex } from '#dist/gateway/library.js';
import { seeded } from '../../support/seed.js';
import { timeQueries } from '../timeQueries.js';

const VOCABULARY = 5000;

const { list, below } = seeded(1);
const word = (n) => `w${(n % VOCABULARY).toString(36)}`;
const words = (count) => list(count, word).join(' ');

/** Each input at `size` is just under a limit, and at twice that, past it. */
const SEARCHES = [
  { label: 'LQL of 1 MB', size: 1e6, make: (n) => `${'# a note\n'.repeat(n / 18)}tag=${'x'.repeat(n / 2)}` },
  { label: 'Search-box text of 1 MB', size: 1e6, make: (n) => ({ text: '("'.repeat(n / 4) + 'x'.repeat(n / 2) }) },
  { label: '4,000 words in a search box', size: 4000, make: (n) => ({ text: words(n) }), unlimited: true },
  { label: '4,000 clauses', size: 4000, make: (n) => list(n, word).join(' or ') },
  { label: 'A phrase of 4,000 words', size: 4000, make: (n) => `"${words(n)}"`, unlimited: true },
  { label: '65,000 values of `in`', size: 65_000, make: (n) => `tag in (${list(n, (i) => `t${i}`)})` },
  {
    label: 'Nesting 60 deep',
    size: 60,
    make: (n) => `${list(n, (i) => `(${word(i)} ${i % 2 ? 'and' : 'or'} `).join('')}w0${')'.repeat(n)}`,
  },
  {
    label: 'A regular expression of 200 nested repeats',
    size: 200,
    make: (n) => `tag=~t${'([0-9]+)*'.repeat(n)}x`,
    unlimited: true,
  },
  { label: 'A page of 10,000 hits', size: 10_000, make: (n) => ({ limit: n }) },
];

const DOCUMENTS = [
  { label: 'A document of 30 MB', size: 6e6, make: (n) => ({ text: `${words(VOCABULARY)} `.repeat(n / VOCABULARY) }) },
  { label: 'A document of 9,000 fields', size: 9000, make: (n) => Object.fromEntries(list(n, (i) => [`f${i}`, i])) },
  { label: 'A document 60 deep', size: 60, make: (n) => list(n, word).reduce((inner, name) => ({ [name]: inner }), 1) },
];

async function putIntoNewIndex(document) {
  const index = await openIndex();
  await index.put(document).finally(() => index.close());
}

async function timeRefusal(run, input) {
  const start = performance.now();
  const code = await run(input).then(
    () => 'accepted',
    (error) => error.code,
  );
  return { code, ms: performance.now() - start };
}

/** Milliseconds for each kind of input near its limit and at a tenth of that, and for refusing one past it. */
export async function timeInputSizes({ rounds }) {
  const index = await openIndex(undefined, {
    schema: { fields: { tag: { type: 'keyword' }, text: { type: 'text' } } },
  });
  const randomText = () => list(10, () => word(below(VOCABULARY))).join(' ');
  await index.put(list(70_000, (n) => ({ tag: `t${n}`, text: n === 0 ? words(VOCABULARY) : randomText() })));

  const kinds = [
    ...SEARCHES.map((kind) => ({ ...kind, run: (request) => index.search(request) })),
    ...DOCUMENTS.map((kind) => ({ ...kind, run: putIntoNewIndex })),
  ];
  const [inputs, refusals] = [[], []];
  for (const { label, size, make, run, unlimited } of kinds) {
    const [[usual, tenfold]] = await timeQueries(run, [[make(size / 10), make(size)]], { warmupSeconds: 0.1, rounds });
    inputs.push({ label, usual: usual / 1000, tenfold: tenfold / 1000 });
    if (!unlimited) refusals.push({ label, ...(await timeRefusal(run, make(size * 2))) });
  }
  await index.close();
  return { inputs, refusals };
}
