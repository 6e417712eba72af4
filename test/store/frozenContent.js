// What the indexes under test/fixtures hold. Their bytes are frozen, so nothing here may change.

const FROZEN_SCHEMA = {
  defaultFields: ['title^2', 'body'],
  fields: {
    title: { type: 'text', column: true },
    body: { type: 'text', analyzer: 'english' },
    tag: { type: 'keyword' },
    code: { type: 'keyword', column: false },
    price: { type: 'number' },
    serial: { type: 'integer' },
    sold: { type: 'boolean' },
    at: { type: 'date' },
    place: { type: 'geo' },
  },
};

const WORDS = ['red', 'river', 'running', 'stone', 'café', 'north', 'wind'];

const documentOf = (i, edition) => ({
  id: `d${i}`,
  title: `${WORDS[i % 7]} ${WORDS[(i * i + edition) % 5]}`,
  body: [Array.from({ length: 1 + (i % 9) }, (_, j) => WORDS[(i + j * edition) % 7]).join(' '), `common word${i}`],
  tag: i % 4 === 0 ? ['a', 'b'] : `t${i % 3}`,
  code: `c${i % 50}`,
  price: i % 5 === 0 ? null : i / 4 - 20,
  serial: 2n ** 62n + BigInt(i),
  sold: i % 2 === 0,
  at: `20${10 + (i % 15)}-03-04T05:06:07.${100_000_001 + i}Z`,
  place: { lat: (i % 90) - 45, lon: (i % 300) - 150 },
});

const puts = (count, step, edition) =>
  Array.from({ length: count }, (_, i) => ({ put: documentOf(i * step, edition) }));

/** Lists that fill whole blocks, then replacements and deletes. */
export const FROZEN_WRITES = [
  puts(640, 1, 1),
  puts(6, 70, 2),
  [{ delete: 'd1' }, { delete: 'd70' }, { delete: 'd333' }],
];

const stocked = (i) => ({
  id: `v${i}`,
  day: `2024-03-0${1 + (i % 9)}`,
  client: i % 2 ? `10.0.0.${i}` : `2001:db8::${i}`,
  meaning: i % 7 === 3 ? undefined : [i - 9.5, (i * i) % 7, 0.1, i % 3, -2],
  variants: [0, 1, 2].map((n) => ({ size: n, stores: [{ stock: (i + n) % 4 }, { stock: 9 }] })),
});

/** The batches that an index of this segment format was given. From format 2 on, the first has what that added. */
export const writesOf = (format) =>
  format === 1 ? FROZEN_WRITES : [Array.from({ length: 20 }, (_, i) => ({ put: stocked(i) })), ...FROZEN_WRITES];

export const schemaOf = (format) =>
  format === 1
    ? FROZEN_SCHEMA
    : {
        ...FROZEN_SCHEMA,
        fields: { ...FROZEN_SCHEMA.fields, client: { type: 'ip' }, meaning: { type: 'vector', dimensions: 5 } },
      };

/** Just enough text for the last blocks of stored documents to have a primer. */
export const PRIMED = {
  schema: { fields: { title: { type: 'text' }, blob: { type: 'text', indexed: false } } },
  documents: Array.from({ length: 300 }, (_, i) => ({
    id: `p${i}`,
    title: WORDS[i % 7],
    blob: `${WORDS[i % 5]} ${i % 11} ${WORDS[i % 7]} `.repeat(150),
  })),
};

/** What analysis-N.json has the tokens of, by each built-in analyzer. */
export const ANALYSED =
  "The running Häuser of Ann's naïve cafés: 3.14, C++ parseHTTP ΟΔΟΣ книгами 北京。都市 ｶﾞｽ 한글 ที่บ้าน 🚀 kit@harbor.example";

/** What opensearch-layout-N.json has the mapping and the bodies of. */
export function homeContentOf(layout) {
  const odd = { id: 'odd', title: `北京。都市 ${'long '.repeat(60)}`, 'a b': 1, at: '2024-03-01' };
  const documents = [documentOf(0, 1), documentOf(1, 1), odd];
  if (layout === 1) return { schema: schemaOf(1), documents };
  return { schema: { ...schemaOf(2), nested: ['variants'] }, documents: [...documents, stocked(1)] };
}
