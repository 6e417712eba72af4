import { expect, onTestFinished, test } from 'vitest';
import { Deadline } from '../../../engine/search/Deadline.js';
import { Cluster } from '../../../shards/opensearch/Cluster.js';
import { ClusterAnalysis } from '../../../shards/opensearch/layout/ClusterAnalysis.js';
import { idsOf } from '../reading.js';

const TEXTS = ['The Running of the', '', 'of', '<b>Wi-Fi</b> &amp; café ', 'xqz', ' 北京大学 😀', 'long '.repeat(1200)];
const ANALYSIS = {
  tokenizer: {
    grams: { type: 'ngram', min_gram: 1, max_gram: 2 },
    digits: { type: 'simple_pattern', pattern: '[0-9W]+' },
  },
  analyzer: {
    markup: { char_filter: ['html_strip'], tokenizer: 'whitespace', filter: ['word_delimiter_graph'] },
    grams: { tokenizer: 'grams' },
    digits: { tokenizer: 'digits' },
  },
};

export function analysisSuite(cluster) {
  test.each(['standard', 'english', 'keyword', 'cjk', 'fingerprint', 'markup', 'grams', 'digits'])(
    'texts analysed together by %s have the tokens that each has alone',
    async (analyzer) => {
      const { indexName } = await cluster.attached({ settings: { analysis: ANALYSIS } }, [{ id: 'a' }]);
      const client = new Cluster('far', { urls: [cluster.node.url] });
      onTestFinished(() => client.close());
      const tokensOf = (texts) => {
        const analysis = new ClusterAnalysis(client, `/${indexName}`);
        return analysis.analysing(() => texts.map((text) => analysis.tokens({ analyzer }, text)), new Deadline(60_000));
      };
      const texts = TEXTS.map((text) => (analyzer === 'grams' ? text.slice(0, 4990) : text));
      expect(await tokensOf(texts)).toEqual((await Promise.all(texts.map((text) => tokensOf([text])))).flat());
    },
  );

  test.each(['standard', 'english', 'cjk', 'markup'])(
    'a text with too many tokens for %s is analysed in pieces',
    async (analyzer) => {
      const text = Array.from({ length: 300 }, (_, i) => `The <i>Wi-Fi</i> of ${i} 北京大学😀 runs`).join(' ');
      const client = new Cluster('far', { urls: [cluster.node.url] });
      onTestFinished(() => client.close());
      const [cut, whole] = await Promise.all(
        [700, 10_000].map(async (most) => {
          const settings = { analysis: ANALYSIS, 'analyze.max_token_count': most, number_of_shards: 1 };
          const analysis = new ClusterAnalysis(
            client,
            `/${(await cluster.attached({ settings }, [{ id: 'a' }])).indexName}`,
          );
          return analysis.analysing(() => analysis.tokens({ analyzer }, text), new Deadline(60_000));
        }),
      );
      expect(whole.length).toBeGreaterThan(1400);
      expect(cut).toEqual(whole);
    },
  );

  test('a long document is highlighted', async () => {
    const far = await cluster.attached({}, [{ id: 'a', body: `${'lorem ipsum '.repeat(12_000)}the end` }]);
    const { hits } = await far.search({ lql: 'body="the end"', highlight: {}, timeoutMs: 60_000 });
    expect(hits[0].highlights.body[0]).toMatch(/ipsum <mark>the.*end<\/mark>$/);
  });

  test('synonyms of several words match as they do in OpenSearch', async () => {
    const synonyms = ['ny, new york, big apple', 'usa, us, united states', 'tv, telly', 'sf => san francisco'];
    const analysis = {
      filter: { same: { type: 'synonym_graph', synonyms } },
      analyzer: { same: { tokenizer: 'standard', filter: ['lowercase', 'same'] } },
    };
    const mappings = { properties: { t: { type: 'text', analyzer: 'standard', search_analyzer: 'same' } } };
    const texts = ['ny pizza', 'new york pizza', 'big apple pizza', 'new pizza', 'big york pizza', 'apple', 'us telly'];
    const documents = [...texts, 'united states tv', 'san francisco pizza'].map((t, i) => ({ id: String(i), t }));
    const far = await cluster.attached({ settings: { analysis }, mappings }, documents);
    const ours = async (request) => idsOf((await far.search(request)).hits).sort();
    for (const text of ['ny', 'ny pizza', 'New York pizza', 'usa tv', 'united states telly', 'sf pizza']) {
      const { hits } = await cluster.ask('POST', `/${far.indexName}/_search`, { query: { match_phrase: { t: text } } });
      const theirs = hits.hits.map(({ _id }) => _id).sort();
      expect(theirs.length).toBeGreaterThan(0);
      expect(await ours({ query: { type: 'phrase', field: 't', text } }), text).toEqual(theirs);
    }
    expect(await ours({ query: { type: 'match', field: 't', text: 'ny' } })).toEqual(['0', '1', '2']);
    expect(await ours({ query: { type: 'match', field: 't', text: 'ny pizza', operator: 'and' } })).toEqual([
      '0',
      '1',
      '2',
    ]);
    expect(await ours({ q: 'ny pizza ' })).toEqual(['0', '1', '2']);
    const { hits } = await far.search({ lql: '"ny pizza" and _id=1', highlight: {} });
    expect(hits[0].highlights.t[0].replaceAll('</mark> <mark>', ' ')).toBe('<mark>new york pizza</mark>');
  });
}
