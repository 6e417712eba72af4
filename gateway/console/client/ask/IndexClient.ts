import { serves } from '../../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../../grammar/CallaError.js';
import { sortOrderOf } from '../../../../grammar/CompiledRequest.js';
import type { Document, Explanation, Interpretation, ShardStatus } from '../../../../grammar/SearchResult.js';
import { type NamedStats, nameColumns, type Table } from '../../../../grammar/stats/Stats.js';
import type { Order, View } from '../View.js';
import { describeIndex, type IndexDescription } from './describeIndex.js';
import { type Facet, FacetQuestions } from './FacetQuestions.js';
import type { Gateway } from './Gateway.js';
import { clausesOf, matching, matchingLive } from './matching.js';
import { type Arguments, printCall, printSearch } from './printSearch.js';
import { searchInParts } from './searchInParts.js';

export interface Hit {
  id: string;
  index: string;
  fields: Document;
  /** A document that arrives live has neither. */
  score?: number;
  highlights?: Record<string, string[]>;
}

type Found = {
  total: number;
  maxScore?: number | null;
  tookMs: number;
  warnings: string[];
  shards: ShardStatus;
  hits?: Hit[];
  /** All the rows of `stats`, which the console pages through itself. */
  table?: Table;
  /** How many rows there are before the query's `limit` and `offset`. */
  groups?: number;
  /** Asked for only in Text mode. */
  interpretation?: Interpretation | null;
};

export interface Answer extends Found {
  view: View;
  hits: Hit[];
  facets: Facet[];
  stats: NamedStats | undefined;
  fields: IndexDescription['fields'];
  /** The first key of the order, wherever that was chosen. */
  order: Order;
  /** Whether `returns` has cut the hits' fields. */
  isCut: boolean;
  /** The rank of the first hit or row, from 0. */
  offset: number;
  limit: number;
  /** The operation that gave this answer, and its arguments. */
  args: Arguments;
  graphql: string;
}

interface Suggested {
  values?: { facet: { buckets: { text: unknown }[] } };
  suggest?: { text: string }[];
  search: { total: number };
}

const PAGE_SIZE = 20;
const SUGGESTIONS = 8;
const TABLE_PAGE_SIZE = 50;
const RESULT_SELECTION = ['total', 'tookMs', 'warnings', 'shards { total successful failed errors { shard message } }'];
const HITS_SELECTION = ['maxScore', 'hits { id index score fields highlights }'];
const TABLE_SELECTION = ['groups', 'table { columns rows }'];
const READING_SELECTION = 'interpretation { corrected { from to } dropped }';

/** Turns views into GraphQL operations on one index. */
export class IndexClient {
  readonly facets: FacetQuestions;

  static async open(gateway: Gateway, name: string): Promise<IndexClient> {
    return new IndexClient(gateway, await describeIndex(gateway, name));
  }

  private constructor(
    private readonly gateway: Gateway,
    public index: IndexDescription,
  ) {
    this.facets = new FacetQuestions(gateway);
  }

  /** Describes the index again. Returns whether that changes what a search asks for. */
  async recheck(): Promise<boolean> {
    const shape = ({ fields, facets, codes }: IndexDescription): string => JSON.stringify([fields, facets, codes]);
    const before = shape(this.index);
    this.index = await describeIndex(this.gateway, this.index.name, this.index);
    return shape(this.index) !== before;
  }

  async search(view: View, signal: AbortSignal): Promise<Answer> {
    const clauses = clausesOf(view);
    const stats = clauses.stats && nameColumns(clauses.stats);
    const limit = stats ? TABLE_PAGE_SIZE : (clauses.limit ?? PAGE_SIZE);
    const skipped = stats ? 0 : (clauses.offset ?? 0);
    const offset = view.isLive && !stats ? 0 : skipped + view.page * limit;
    const sort = view.isLive ? this.newestFirst() : view.sort;
    const facets = await this.facets.prepare(view, this.index, Object.keys(clauses.aggregations ?? {}), signal);
    const args = {
      ...matching(view, this.index),
      ...(Object.keys(clauses).length > 0 && { lql: view.text }),
      ...(!stats && { sort: sort && [sort], limit, offset: offset === skipped ? undefined : offset }),
    };
    const needed = [
      ...RESULT_SELECTION,
      ...(stats ? TABLE_SELECTION : HITS_SELECTION),
      ...(view.mode === 'text' ? [READING_SELECTION] : []),
    ];
    const found = await searchInParts<Found>(this.gateway, args, { needed, optional: facets.selections }, signal);
    const { field, desc } = sort ?? sortOrderOf(clauses.sort?.[0] ?? '_score');
    return {
      ...found.data,
      hits: found.data.hits ?? [],
      view,
      facets: await facets.read(found),
      stats,
      fields: this.index.fields,
      order: { field, desc },
      isCut: clauses.fields !== undefined,
      offset,
      limit,
      args,
      graphql: found.operation,
    };
  }

  /** Every match that is written once this has resolved. */
  follow(view: View, signal: AbortSignal): Promise<AsyncIterable<{ matches: Hit }>> {
    const { stats, nearest, fields: returned } = clausesOf(view);
    if (nearest) throw new CallaError('UNSUPPORTED', 'nearest() compares all the documents, so it cannot be followed.');
    const fields = printCall('fields', { names: stats ? [] : returned });
    const operation = `subscription { ${printCall('matches', matchingLive(view))} { id index ${fields} } }`;
    return this.gateway.subscribe(operation, signal);
  }

  /** It asks for the whole page again, since a score that is fused with `nearest` depends on the other matches. */
  async explain({ args }: Answer, hit: Hit): Promise<Explanation | undefined> {
    return (await this.findAgain<{ explanation: Explanation }>(args, hit, 'explanation'))?.explanation;
  }

  async wholeDocument(hit: Hit): Promise<Document | undefined> {
    const { name, shards } = this.index;
    const args = { index: name, query: { ids: [hit.id] }, limit: shards, allowPartial: true };
    return (await this.findAgain<Hit>(args, hit, 'fields'))?.fields;
  }

  /** The most frequent words of a field that start so, or its `whole` values. The text itself leads if it is one. */
  async suggest(field: string, text: string, whole: boolean, signal: AbortSignal): Promise<string[]> {
    const index = this.index.name;
    const facet = printCall('facet', { field, size: SUGGESTIONS, search: text || undefined });
    const others = whole
      ? `values: ${printCall('search', { index })} { ${facet} { buckets { text: key } } }`
      : `${printCall('suggest', { index, field, text, limit: SUGGESTIONS })} { text }`;
    const itself = `${printCall('search', { index, query: { equals: { field, value: text, whole } } })} { total }`;
    const { values, suggest, search } = await this.gateway.ask<Suggested>(`{ ${others} ${itself} }`, undefined, signal);
    const texts = (values?.facet.buckets ?? suggest ?? []).map((found) => String(found.text));
    return [...new Set(search.total > 0 && text !== '' ? [text, ...texts] : texts)];
  }

  private newestFirst(): Order | undefined {
    const dates = this.index.fields.filter((field) => field.column && serves(field, 'time'));
    const date = dates.find(({ name }) => this.index.facets.includes(name)) ?? dates.at(0);
    return date && { field: date.name, desc: true };
  }

  private async findAgain<More>(args: Arguments, { id, index }: Hit, selection: string): Promise<More | undefined> {
    const { search } = await this.gateway.ask<{ search: { hits: (More & Pick<Hit, 'id' | 'index'>)[] } }>(
      printSearch(args, [`hits { id index ${selection} }`]),
    );
    return search.hits.find((hit) => hit.id === id && hit.index === index);
  }
}
