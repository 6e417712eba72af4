// Documents and queries that put the ends of posting lists, blocks and windows where pruning could trip on them.

export const BLOCK_SCHEMA = {
  dynamic: false,
  defaultFields: ['title^2', 'body'],
  fields: { title: { type: 'text' }, body: { type: 'text' }, tag: { type: 'keyword' }, rank: { type: 'number' } },
};

/** Just under, at and over a block of 128 documents and its multiples. */
const LIST_LENGTHS = [1, 127, 128, 129, 255, 256, 257, 384, 1024, 1025];

/** Where spans and windows of documents begin. The documents on either side match nearly every query, and well. */
const EDGES = [4096, 16_384];

/** The first is in most documents, and the last in a few in a hundred. Several are an edit apart. */
const COMMON = ['mat', 'map', 'sun', 'mast', 'sea', 'son', 'oak', 'elm'];

/** Which `length` of `size` documents hold a planted word. */
const SPREADS = {
  dense(random, size, length) {
    const start = random.pick([0, size - length, random.below(size - length + 1)]);
    return random.list(length, (n) => start + n);
  },
  sparse(random, size, length) {
    const docs = new Set();
    while (docs.size < length) docs.add(random.below(size));
    return [...docs];
  },
};

const commonWord = (random) => COMMON[Math.floor(random.next() ** 3 * COMMON.length)];

/** Most documents are so short that their scores tie; a few are long, or repeat a word, and stand out in a block. */
function commonWords(random, longest) {
  const words = random.list(random.between(1, random.chance(0.02) ? 20 * longest : longest), () => commonWord(random));
  return random.chance(0.005) ? [...words, ...Array(random.between(2, 300)).fill(random.pick(COMMON))] : words;
}

/** `size` documents, and the `planted` words: `dense128` is in a run of exactly 128, `sparse128` in a scatter. */
export function blockCorpus(random, size, { firstId = 0, longest = 4 } = {}) {
  const bodies = random.list(size, () => commonWords(random, longest));
  for (const edge of EDGES.filter((edge) => edge < size)) {
    for (const doc of [edge - 1, edge]) bodies[doc] = [...COMMON, ...COMMON];
  }
  // Its block has more positions than one pointer reaches.
  bodies[size >> 1] = random.list(4000, () => commonWord(random));
  const planted = [];
  const plant = (word, docs) => {
    planted.push(word);
    for (const doc of docs) {
      bodies[doc].splice(random.below(bodies[doc].length + 1), 0, ...Array(random.pick([1, 1, 1, 2, 5])).fill(word));
    }
  };
  for (const length of LIST_LENGTHS.filter((length) => length <= size)) {
    for (const [spread, docsOf] of Object.entries(SPREADS)) plant(`${spread}${length}`, docsOf(random, size, length));
  }
  // Its blocks are the longest that are bitsets.
  const everyThirtySecond = random.list(size >> 5, (n) => n << 5);
  plant('thin', everyThirtySecond);
  const documents = bodies.map((words, n) => ({
    id: `d${firstId + n}`,
    title: random.chance(0.3) ? words.slice(0, 2).join(' ') : null,
    body: words.join(' '),
    tag: random.chance(0.01) ? 'rare' : random.pick(['odd', 'even']),
    // Mostly rising with the document, so that whole blocks can be skipped by their bounds.
    rank: random.chance(0.01) ? random.pick([null, random.below(size >> 3)]) : n >> 3,
  }));
  return { documents, planted };
}

function blockFilter(random, size) {
  const gte = random.below(size >> 3);
  return random.pick([
    { type: 'equals', field: 'tag', value: random.pick(['odd', 'rare']) },
    { type: 'range', field: 'rank', gte, lt: gte + random.pick([1, 16, 17, size >> 4]) },
    { type: 'exists', field: 'title' },
  ]);
}

/** A request for words of `blockCorpus`: each kind that has a pruned path, alone or combined. */
export function blockRequest(random, planted, size) {
  const word = () => random.pick(random.chance(0.5) ? planted : COMMON);
  const words = (least, most) => [...new Set(random.list(random.between(least, most), word))].join(' ');
  const field = random.pick(['body', 'body', undefined]);
  const term = () => ({ type: 'term', field: 'body', value: word(), boost: random.pick([1, 1, 0.5, 3]) });
  const phrase = () => ({ type: 'phrase', field, text: words(2, 3), slop: random.pick([0, 0, 0, 2]) });
  const query = random.pick([
    term,
    phrase,
    () => ({ type: 'phrase', field, text: `${commonWord(random)} ${commonWord(random)}` }),
    () => ({ type: 'match', field, text: words(1, 2) }),
    () => ({ type: 'match', field, text: words(3, 7), minShould: random.pick([1, 1, 2]) }),
    () => ({ type: 'match', field, text: words(2, 3), operator: 'and' }),
    () => ({ type: 'fuzzy', field, value: word(), fuzziness: random.between(1, 2) }),
    () => ({ type: 'prefix', field, value: word().slice(0, -1) }),
    () => ({ type: 'bool', should: [term(), term(), phrase(), blockFilter(random, size)] }),
    () => ({ type: 'bool', should: random.list(random.pick([8, 8, 64, 65]), term) }),
    () => ({ type: 'bool', must: [term()], should: [term(), term()] }),
    () => ({ type: 'bool', should: [term(), term()], mustNot: [term()] }),
  ])();
  return {
    query,
    filter: random.chance(0.25) ? blockFilter(random, size) : undefined,
    sort: random.chance(0.15) ? random.pick([['rank'], ['-rank'], ['-rank', '_score']]) : undefined,
    boostBy: random.chance(0.1) ? [{ field: 'rank', weight: 0.5 }] : undefined,
    distinct: random.chance(0.1) ? random.pick(['rank', 'tag']) : undefined,
    select: random.chance(0.1) ? { tag: ['even'] } : undefined,
    aggregations: random.chance(0.15) ? { tag: { type: 'terms', field: 'tag' } } : undefined,
  };
}

/** Rare words, alone and beside common ones: their `or` has a kernel of its own, and their matches are counted as they come. */
export function rareRequests(random, planted) {
  const some = (words, count) => random.list(count, () => random.pick(words));
  const rare = planted.filter((word) => /\D(1|12\d)$/.test(word));
  const request = (type, words, operator) => ({ query: { type, field: 'body', text: words.join(' '), operator } });
  return [
    request('match', some(rare, 2)),
    request('match', rare),
    request('match', [...some(rare, 1), ...some(COMMON, 1)]),
    request('match', [...some(rare, 3), ...some(COMMON, 2)]),
    request('match', [...some(rare, 1), ...some(COMMON, 1)], 'and'),
    request('phrase', [...some(rare, 1), ...some(COMMON, 1)]),
  ];
}

/** Requests that take the paths which a random one seldom does. */
export const FIXED_REQUESTS = [
  { query: { type: 'prefix', field: 'body', value: 'dense' } },
  { query: { type: 'prefix', field: 'body', value: 'sparse' }, aggregations: { tag: { type: 'terms', field: 'tag' } } },
  { query: { type: 'phrase', field: 'body', text: 'sparse1024 mat' } },
  { query: { type: 'phrase', field: 'body', text: 'mat sun mat' } },
];

/** Requests for the few documents around each edge, so that none of them can go missing unnoticed. */
export function edgeRequests(size) {
  return [...EDGES.filter((edge) => edge < size), size].flatMap((edge) => {
    const near = { type: 'range', field: 'rank', gte: (edge >> 3) - 2, lte: (edge >> 3) + 2 };
    return [
      { query: near },
      { query: near, sort: ['-rank'] },
      { query: { type: 'match', text: 'mat sun' }, filter: near },
    ];
  });
}
