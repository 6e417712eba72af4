// Legal requests that are too much for a small heap, unless they are streamed or refused.

import { deepEqual, equal, rejects } from 'node:assert/strict';
import { createAlias, restrict } from '#dist/gateway/library.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const named = (count, aggregation) => Object.fromEntries(times(count, (i) => [`a${i}`, aggregation]));
const refused = (work, purpose) =>
  rejects(work, { code: 'LIMIT', message: new RegExp(`for its ${purpose}\\. .+ limits\\.requestMemory`) });

/** 60 KB. */
const BODY = times(4000, (i) => `interminable${i % 90}`).join(' ');

/** As many documents as make 1.2 times the heap. */
const largeCount = (heapMb) => Math.min(20 * heapMb, 10_000);

export const corpora = {
  large: {
    schema: {
      fields: {
        title: { type: 'text' },
        body: { type: 'text', indexed: false },
      },
    },
    count: largeCount,
    document: (i) => ({ id: `${i}`, title: `book ${i}`, body: BODY }),
  },
  many: {
    schema: { fields: { unique: { type: 'keyword' }, text: { type: 'text' } } },
    count: (heapMb) => Math.min(250 * heapMb, 50_000),
    document: (i) => ({ id: `${i}`, unique: `${i}`.padStart(48, 'u'), text: `${'a '.repeat(100)}b c d e f g h` }),
  },
};

export const cases = {
  large: {
    async 'a page of large documents is cut to its fields as it is read'(large) {
      const limit = large.documentCount;
      const titles = times(limit, (i) => ({ title: `book ${i}` }));
      for (const target of [large, createAlias([large]), restrict(large, { type: 'exists', field: 'title' })]) {
        const { hits } = await target.search({ limit, fields: ['title'] });
        deepEqual(
          hits.map((hit) => hit.fields),
          titles,
        );
        const found = await target.getMany(times(limit, String), { fields: ['title'] });
        deepEqual(
          found.map((document) => document.fields),
          titles,
        );
      }
    },

    async 'a highlight does not keep its document'(large) {
      const { hits } = await large.search({
        limit: large.documentCount,
        fields: [],
        highlight: { fields: ['body'], size: 30 },
      });
      deepEqual(hits.at(-1).highlights, { body: ['interminable0 interminable1'] });
    },

    async 'whole large documents are refused, and a scan gives them'(large) {
      const limit = large.documentCount;
      await refused(large.search({ limit }), 'hits');
      await refused(large.getMany(times(limit, String)), 'documents');
      await refused(large.search({ limit, fields: [], highlight: { fields: ['body'], fragments: 0 } }), 'highlights');
      let count = 0;
      for await (const { fields } of large.scan()) count += Number(fields.body === BODY);
      equal(count, limit);
    },
  },
  many: {
    async 'aggregations that outgrow the heap are refused, and smaller ones answered'(many) {
      const facet = { type: 'terms', field: 'unique' };
      const nesting = (count) => ({
        by: { ...facet, aggregations: named(count, { type: 'cardinality', field: 'unique' }) },
      });
      await refused(many.search({ aggregations: nesting(200) }), 'aggregations');
      await refused(many.search({ aggregations: named(60, facet) }), 'aggregations');
      const at = times(200_000, (i) => i / 2000);
      await refused(
        many.search({
          aggregations: {
            by: { ...facet, size: 1000, aggregations: { p: { type: 'percentiles', field: 'none', at } } },
          },
        }),
        'aggregations',
      );
      const { aggregations } = await many.search({ aggregations: { ...nesting(1), ...named(4, facet) } });
      equal(aggregations.a3.other, many.documentCount - 10);
    },

    async 'locations, explanations and sort keys that outgrow the heap are refused'(many) {
      const page = { limit: 10_000, fields: [] };
      await refused(many.search({ ...page, text: 'a', locations: true }), 'locations');
      const should = times(200, () => ({ type: 'term', field: 'text', value: 'b' }));
      await refused(many.search({ ...page, query: { type: 'bool', should }, explain: true }), 'explanations');
      await refused(many.search({ ...page, sort: times(2000, () => 'unique') }), 'sorting');
    },
  },
};
