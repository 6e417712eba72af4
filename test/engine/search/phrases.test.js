import { expect, onTestFinished, test } from 'vitest';
import { openIndex } from '../../../gateway/library.js';

const SCHEMA = {
  analyzers: {
    openings: { tokenizer: 'standard', filters: [{ type: 'edgeNgrams' }, { type: 'stem', language: 'english' }] },
  },
  fields: { body: { type: 'text', analyzer: 'openings' } },
};

// The openings `cat` and `cats` have one stem, which is thus twice at the first position.
test.each(['cats', 'sleep'])(
  'a phrase counts once where a term is doubled, with %s the commoner word',
  async (body) => {
    const index = await openIndex(undefined, { schema: SCHEMA });
    onTestFinished(() => index.close());
    await index.put([
      { id: 'both', body: 'cats sleep' },
      { id: 'one', body },
    ]);
    const { hits } = await index.search({ query: { type: 'phrase', field: 'body', text: 'cat sleep' }, explain: true });
    expect(hits.map(({ id }) => id)).toEqual(['both']);
    expect(hits[0].score).toBe(hits[0].explanation.value);
  },
);
