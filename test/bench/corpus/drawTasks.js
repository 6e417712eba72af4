import { seeded } from '../../support/seed.js';

const wordsOf = ({ lines }) => lines.join(' ').split(' ');

function pairsOf(entry) {
  const words = wordsOf(entry);
  return words.slice(1).map((word, i) => `${words[i]} ${word}`);
}

/** How many entries hold each key. */
function countHolders(entries, keysOf) {
  const holders = new Map();
  for (const entry of entries) for (const key of new Set(keysOf(entry))) holders.set(key, (holders.get(key) ?? 0) + 1);
  return holders;
}

/** Words and pairs by how common they are. The bounds are for the whole dictionary, and shrink with `share`. */
export function frequencyBands(entries, share) {
  const [words, pairs] = [countHolders(entries, wordsOf), countHolders(entries, pairsOf)];
  const band = (holders, low, high = Number.POSITIVE_INFINITY) =>
    [...holders]
      .filter(([key, n]) => n >= low * share && n < high * share && /^[a-z ]{2,}$/.test(key))
      .map(([key]) => key);
  const med = band(words, 400, 4000);
  return {
    high: band(words, 4000),
    med,
    low: band(words, 40, 400),
    long: med.filter((word) => word.length >= 6),
    highPairs: band(pairs, 1000),
    medPairs: band(pairs, 100, 1000),
  };
}

/** Up to `count` queries for each of 15 tasks, named as in Lucene's nightly benchmarks. */
export function drawTasks({ high, med, low, long, highPairs, medPairs }, seed, count) {
  const { pick, below, list } = seeded(seed);
  const words = (op, ...bands) => ({ op, terms: bands.map(pick) });
  const makers = {
    TermHigh: () => words('or', high),
    TermMed: () => words('or', med),
    TermLow: () => words('or', low),
    AndHighHigh: () => words('and', high, high),
    AndHighMed: () => words('and', high, med),
    OrHighHigh: () => words('or', high, high),
    OrHighMed: () => words('or', high, med),
    OrMany: () => words('or', high, high, med, med, low),
    PhraseHigh: () => ({ op: 'phrase', terms: pick(highPairs).split(' ') }),
    PhraseMed: () => ({ op: 'phrase', terms: pick(medPairs).split(' ') }),
    Prefix: () => ({ op: 'prefix', terms: [pick(long).slice(0, 3)] }),
    Fuzzy2: () => words('fuzzy', long),
    TermRange() {
      const from = below(8e5);
      return { ...words('range', high), from, to: from + 2e5 };
    },
    TermSort: () => words('sort', high),
    TermFacet: () => words('facet', high),
  };
  return Object.entries(makers).flatMap(([task, make]) =>
    list(count, make)
      .filter(({ terms }) => new Set(terms).size === terms.length)
      .map((query) => ({ task, ...query })),
  );
}

/**
 * `count` queries for each of nine tasks: two, three or four words of one entry, as `and`, `or` and a phrase. More than
 * half of a query's words are rare, which is to be less common than a Med word. The others are as they come in the text.
 */
export function drawWebTasks(entries, share, seed, count) {
  const { pick, below, list } = seeded(seed);
  const holders = countHolders(entries, wordsOf);
  const isRare = (word) => holders.get(word) < 400 * share;
  const anywhere = (words, length) => list(length, () => pick(words));
  const neighbours = (words, length) => words.slice(below(words.length)).slice(0, length);
  const draw = (choose, length) => {
    for (;;) {
      const terms = choose(wordsOf(pick(entries)), length);
      const areWords = new Set(terms).size === length && terms.every((term) => /^[a-z]{2,}$/.test(term));
      if (areWords && terms.filter(isRare).length > length / 2) return terms;
    }
  };
  return Object.entries({ And: anywhere, Or: anywhere, Phrase: neighbours }).flatMap(([name, choose]) =>
    [2, 3, 4].flatMap((length) =>
      list(count, () => ({ task: `Web${name}${length}`, op: name.toLowerCase(), terms: draw(choose, length) })),
    ),
  );
}
