import { basename } from 'node:path';
import { SEED } from '../../support/seed.js';
import { airports, films, packages } from '../relevance/catalogues.js';
import { meanNdcg, readJudged } from '../relevance/judged.js';
import { knownItems, reciprocalRanks, summaryOfRanks } from '../relevance/knownItems.js';
import { Meilisearch } from '../relevance/Meilisearch.js';
import { score } from '../report/rows.js';

const CATALOGUES = {
  Films: { read: films, atLeast: 0.97 },
  Airports: { read: airports, atLeast: 0.95 },
  Packages: { read: packages, atLeast: 0.95 },
};
const WORST_KIND = 0.85;
const OVER_BM25 = 1.03;
const QUERIES_OF_A_KIND = 200;

/** Gives `measure` a search for ids over a new index of the documents. */
async function withIndex(docs, options, requestOf, measure) {
  const { openIndex } = await import('../../../dist/gateway/library.js');
  const index = await openIndex(options);
  try {
    await index.put(docs);
    return await measure(async (text) => (await index.search(requestOf(text))).hits.map(({ id }) => id));
  } finally {
    await index.close();
  }
}

const withQ = (docs, measure) => withIndex(docs, {}, (q) => ({ q }), measure);

/** A question's punctuation would be syntax in `text`. */
const withBm25 = (docs, measure) =>
  withIndex(
    docs,
    { schema: { analyzer: 'english' } },
    (text) => ({ text: text.replace(/[^\p{L}\p{N}]+/gu, ' ') }),
    measure,
  );

async function* knownItemRows(bench, meilisearch) {
  const each = Math.max(10, bench.scaled(QUERIES_OF_A_KIND));
  const peer = meilisearch.name;
  for (const [label, { read, atLeast }] of Object.entries(CATALOGUES)) {
    const { docs, ...fields } = read();
    const queries = knownItems(docs, { ...fields, seed: SEED, each });
    const measure = async (search) => summaryOfRanks(await reciprocalRanks(queries, search));
    const ours = await withQ(docs, measure);
    const theirs = await measure(await meilisearch.load(label, docs));
    yield score(`${label}: MRR@10 over all kinds`, { ours: ours.overall, theirs: theirs.overall, peer, atLeast });
    yield score(`${label}: the worst kind, ${ours.worstKind}`, {
      ours: ours.worst,
      theirs: theirs.worst,
      peer: `its worst, ${theirs.worstKind}`,
      atLeast: WORST_KIND,
    });
  }
}

/** Each question is asked as `q` and as the text of `nearest`, whose weight is left as it is. */
function withMeaning(docs, measure) {
  const schema = { fields: { meaning: { type: 'vector', from: ['title', 'text'], embedder: 'cached' } } };
  const embedders = { cached: { module: new URL('../vectors/cachedEmbedder.js', import.meta.url).href } };
  return withIndex(docs, { schema, embedders }, (q) => ({ q, nearest: { field: 'meaning', text: q } }), measure);
}

async function* judgedRows(folder) {
  const { docs, questions } = readJudged(folder);
  const measure = (search) => meanNdcg(questions, search);
  const [ours, theirs] = [await withQ(docs, measure), await withBm25(docs, measure)];
  const name = basename(folder).toUpperCase();
  const label = `${name}: nDCG@10 of ${questions.length} questions`;
  yield score(label, { ours, theirs, peer: 'BM25, English', atLeast: OVER_BM25 * theirs });
  const fused = await withMeaning(docs, measure);
  yield score(`${name}: the same with nearest`, { ours: fused, theirs: ours, peer: 'q alone', atLeast: ours });
}

async function* run(bench) {
  const meilisearch = await Meilisearch.start(bench.scratch('meilisearch'));
  try {
    yield* knownItemRows(bench, meilisearch);
  } finally {
    await meilisearch.stop();
  }
  for (const folder of bench.judgedFolders) yield* judgedRows(folder);
}

export const relevance = { title: 'Finding what was meant', needs: ['meilisearch', 'packages'], run };
