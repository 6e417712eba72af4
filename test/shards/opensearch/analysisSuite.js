import { expect, onTestFinished, test } from 'vitest';
import { Deadline } from '../../../engine/search/Deadline.js';
import { Cluster } from '../../../shards/opensearch/Cluster.js';
import { ClusterAnalysis } from '../../../shards/opensearch/layout/ClusterAnalysis.js';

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
}
