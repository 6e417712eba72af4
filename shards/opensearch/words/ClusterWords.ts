import type { WordsPlan } from '../../../engine/plan/Plan.js';
import { isCorrection } from '../../../engine/plan/words/Form.js';
import { stringifyExactly } from '../../../engine/schema/exactJson.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { Statistics } from '../../../engine/search/Statistics.js';
import { ALL_FIELDS, uncorrectedKey, wordKey } from '../../../engine/search/words/Importance.js';
import type { Layout } from '../layout/Layout.js';
import type { PointInTime } from '../PointInTime.js';
import { anyOf, MATCH_ALL } from '../query/conditionQuery.js';
import type { Dsl } from '../replies.js';
import { clausesIn } from './clausesIn.js';
import { holdersQuery, type Source } from './Source.js';

/** What one test of the words may take of a query's clauses. The order needs up to four, and more besides. */
const MOST_CLAUSES = 200;

/** Typed words, bound to the terms of one point in time. */
export class ClusterWords {
  /** The places of the required words. */
  readonly required: number[];
  /** By word. */
  readonly sourcesOf: Source[][];

  constructor(
    readonly plan: WordsPlan,
    readonly sources: readonly Source[],
    /** By word, where it is a field's value, if it may be one. */
    readonly values: readonly (Dsl | undefined)[],
    readonly among: Dsl,
    readonly layout: Layout,
  ) {
    this.required = plan.words.flatMap(({ required }, w) => (required ? w : []));
    this.sourcesOf = plan.words.map(() => []);
    for (const source of sources) {
      for (let w = source.form.first; w <= source.form.last; w++) this.sourcesOf[w].push(source);
    }
  }

  get matches(): Dsl {
    return { bool: { filter: [this.among, this.holding(this.plan.least)] } };
  }

  /** Matches the documents with `least` of the required words, or more. */
  holding(least: number): Dsl {
    const should = this.required.map((w) => this.holders(w));
    if (clausesIn(should) <= MOST_CLAUSES) return { bool: { should, minimum_should_match: least } };
    // Functions can count any number of words. The first makes each sum one more, since a sum of none is 1 too.
    const functions = [MATCH_ALL, ...should].map((filter) => ({ filter, weight: 1 }));
    const counting = { functions, score_mode: 'sum', boost_mode: 'replace', min_score: least + 1 };
    return { function_score: { query: this.candidates, ...counting } };
  }

  /**
   * What `WordsWeight.gather` makes of the live documents that the words are looked for among: the counts, and where
   * the plan `isRead` among only some, the totals of those fields whose lengths are kept.
   */
  async gather(point: PointInTime, deadline: Deadline): Promise<Statistics> {
    const [terms, [documents, measured]] = await Promise.all([
      this.count(point, deadline),
      this.measure(point, deadline),
    ]);
    return new Map([...measured, [ALL_FIELDS, { documents, totalLength: 0, terms }]]);
  }

  private async count(point: PointInTime, deadline: Deadline): Promise<Map<string, number>> {
    const { plan, among, layout } = this;
    const asked = new Map<string, Dsl>();
    for (const w of this.required) {
      const [word, sources] = [plan.words[w], this.sourcesOf[w]];
      const uncorrected = sources.filter(({ form }) => !isCorrection(form.likeness));
      asked.set(wordKey(word), this.holders(w)).set(uncorrectedKey(word), this.holders(w, uncorrected));
      for (const field of new Set(sources.map((source) => source.field))) {
        const inField = sources.filter((source) => source.field === field);
        asked.set(wordKey(word, field.name), holdersQuery(inField, layout));
      }
    }
    const filters = new Map(Array.from(asked.values(), (query) => [stringifyExactly(query), query]));
    const aggs = { words: { filters: { filters: [...filters.values()] } } };
    const query = { bool: { filter: [among, this.candidates] } };
    const { buckets } = (await point.search({ size: 0, query, aggs }, deadline)).aggregations.words;
    const byFilter = new Map(Array.from(filters.keys(), (filter, i) => [filter, buckets[i].doc_count]));
    const counts = new Map(this.required.map((w) => [wordKey(plan.words[w]), 0]));
    for (const [key, filter] of asked) {
      // That a field has a count at all, even 0, would tell of a document that may be hidden.
      const count = byFilter.get(stringifyExactly(filter));
      if (count) counts.set(key, count);
    }
    return counts;
  }

  private async measure(point: PointInTime, deadline: Deadline): Promise<[documents: number, fields: Statistics]> {
    const { plan, among, layout } = this;
    if (among === MATCH_ALL) return [point.documentCount, new Map()];
    const lengths = (plan.isRead ? plan.fields : []).flatMap(({ field: { name } }) => {
      const path = layout.field(name)?.text?.length;
      return path === undefined ? [] : { name, path };
    });
    const sumOf = (field: string) => ({ filter: { range: { [field]: { gt: 0 } } }, aggs: { sum: { sum: { field } } } });
    const aggs = Object.fromEntries(lengths.map(({ path }, i) => [`f${i}`, sumOf(path)]));
    const { hits, aggregations } = await point.search(
      { size: 0, query: among, track_total_hits: true, aggs },
      deadline,
    );
    const documents = hits.total?.value ?? 0;
    const fields: Statistics = new Map();
    for (const [i, { name }] of documents < point.documentCount ? lengths.entries() : []) {
      const { doc_count, sum } = aggregations[`f${i}`];
      fields.set(name, { documents: doc_count, totalLength: (sum as { value: number }).value, terms: new Map() });
    }
    return [documents, fields];
  }

  private holders(word: number, sources = this.sourcesOf[word]): Dsl {
    const [spelt, value] = [holdersQuery(sources, this.layout), this.values[word]];
    return value === undefined ? spelt : anyOf([spelt, value]);
  }

  /** Matches every document with a required word, and some others, in a few clauses. */
  private get candidates(): Dsl {
    const longestSlot = (source: Source): Source => {
      const listed = source.slots.filter(({ prefix }) => prefix === undefined);
      const [slot = source.slots[0]] = listed.sort((a, b) => b.terms[0].length - a.terms[0].length);
      return { ...source, slots: [slot] };
    };
    const spelt = holdersQuery(
      this.required.flatMap((w) => this.sourcesOf[w].map(longestSlot)),
      this.layout,
    );
    const query = anyOf([spelt, ...this.required.map((w) => this.values[w]).filter((value) => value !== undefined)]);
    return clausesIn(query) <= MOST_CLAUSES ? query : MATCH_ALL;
  }
}
