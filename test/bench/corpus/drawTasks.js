import { seeded } from '../../support/seed.js';

/** How many entries hold each word, and each pair of neighbouring words. */
function countHolders(entries) {
  const [words, pairs] = [new Map(), new Map()];
  const count = (holders, keys) => {
    for (const key of new Set(keys)) holders.set(key, (holders.get(key) ?? 0) + 1);
  };
  for (const { lines } of entries) {
    const tokens = lines.join(' ').split(' ');
    count(words, tokens);
    count(
      pairs,
      tokens.slice(1).map((token, i) => `${tokens[i]} ${token}`),
    );
  }
  return { words, pairs };
}

/** Words and pairs by how common they are. The bounds are for the whole dictionary, and shrink with `share`. */
export function frequencyBands(entries, share) {
  const { words, pairs } = countHolders(entries);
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
