import { CallaError } from '../../../grammar/CallaError.js';
import { isRecord } from '../../../grammar/Input.js';
import { parseLql } from '../../../grammar/lql/parseLql.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { Bucket, Document, Explanation, Interpretation, ShardStatus } from '../../../grammar/SearchResult.js';
import { canFacet, type Field, type IndexDescription, isNumeric } from './describeIndex.js';
import { type Bins, binsOf } from './facets/binsOf.js';
import type { Gateway } from './Gateway.js';
import type { View } from './View.js';

export interface Hit {
  id: string;
  index: string;
  score: number;
  fields: Document;
  highlights: Record<string, string[]>;
}

export interface Values {
  buckets: Bucket[];
  other: number;
  missing: number;
}

export type Facet = { field: Field } & ({ values: Values } | { bins: Bins | undefined; buckets: Bucket[] });

interface Found {
  total: number;
  maxScore: number | null;
  tookMs: number;
  warnings: string[];
  shards: ShardStatus;
  hits: Hit[];
  /** Asked for only in Text mode. */
  interpretation?: Interpretation | null;
}

export interface Answer extends Found {
  view: View;
  facets: Facet[];
  /** The rank of the first hit, from 0. */
  offset: number;
  limit: number;
  /** The operation that gave this answer. */
  graphql: string;
}

const PAGE_SIZE = 20;
const FACET_SIZE = 6;
const RESULT_SELECTION = [
  'total',
  'maxScore',
  'tookMs',
  'warnings',
  'shards { total successful failed errors { shard message } }',
  'hits { id index score fields highlights }',
];
const READING_SELECTION = 'interpretation { corrected { from to } dropped }';

/** Turns views into GraphQL operations on one index. */
export class IndexClient {
  private readonly facetSizes = new Map<string, number>();
  /** Paging and sorting leave the histograms' bins as they are. */
  private lastBins: { operation: string; bins: Map<Field, Bins | undefined> } | undefined;

  constructor(
    private readonly gateway: Gateway,
    readonly index: IndexDescription,
  ) {}

  async search(view: View, signal: AbortSignal): Promise<Answer> {
    const clauses = clausesOf(view);
    const limit = clauses.limit ?? PAGE_SIZE;
    const offset = (clauses.offset ?? 0) + view.page * limit;
    const fields = this.facetFields(view, clauses);
    const bins = await this.findBins(view, fields.filter(isNumeric), signal);
    const selections = fields.flatMap((field, i) => {
      const name = `field: ${JSON.stringify(field.name)}`;
      const interval = bins.get(field)?.interval;
      if (interval) return `f${i}: histogram(${name}, interval: "${interval}") { key count }`;
      const size = this.facetSizes.get(field.name) ?? FACET_SIZE;
      return isNumeric(field) ? [] : `f${i}: facet(${name}, size: ${size}) { buckets { key count } other missing }`;
    });
    const page = { sort: view.sort && [view.sort], limit, offset: offset || undefined };
    const reading = view.mode === 'text' ? [READING_SELECTION] : [];
    const graphql = printSearch({ ...matching(view), ...page }, [...RESULT_SELECTION, ...reading, ...selections]);
    const search = await this.ask<Found & Record<string, unknown>>(graphql, signal);
    const facets = fields.map((field, i): Facet => {
      if (!isNumeric(field)) return { field, values: search[`f${i}`] as Values };
      return { field, bins: bins.get(field), buckets: (search[`f${i}`] ?? []) as Bucket[] };
    });
    return { ...search, view, facets, offset, limit, graphql };
  }

  /** Ticking one id gives the explanation of that hit alone. Unlike a filter, it cannot change how `q` is read. */
  async explain(view: View, { id, index }: Hit): Promise<Explanation | undefined> {
    const only = matching({ ...view, ticks: new Map([['_id', [id]]]) });
    const page = { sort: [{ field: '_score' }], limit: this.index.shards, offset: 0 };
    const { hits } = await this.ask<{ hits: { index: string; explanation: Explanation }[] }>(
      printSearch({ ...only, ...page }, ['hits { index explanation }']),
    );
    return hits.find((hit) => hit.index === index)?.explanation;
  }

  /** The most frequent terms of a field that start so. */
  async suggest(field: string, text: string, signal: AbortSignal): Promise<string[]> {
    const { suggest } = await this.gateway.ask<{ suggest: { text: string }[] }>(
      'query ($index: String!, $field: String!, $text: String!) { suggest(index: $index, field: $field, text: $text, limit: 8) { text } }',
      { index: this.index.name, field, text },
      signal,
    );
    return suggest.map((suggestion) => suggestion.text);
  }

  showMoreValues(field: string): void {
    this.facetSizes.set(field, (this.facetSizes.get(field) ?? FACET_SIZE) * 4);
  }

  /** Those of the query's `facet` clause come first. A ticked field is always shown. */
  private facetFields({ facets = this.index.facets, ticks }: View, { aggregations = {} }: SearchRequest): Field[] {
    const names = new Set([...Object.keys(aggregations), ...facets, ...ticks.keys()]);
    return [...names].flatMap((name) => this.index.fields.filter((field) => field.name === name && canFacet(field)));
  }

  /** Histograms span the matches, not the index, so their bins take a search of their own. */
  private async findBins(view: View, fields: Field[], signal: AbortSignal): Promise<Map<Field, Bins | undefined>> {
    if (fields.length === 0) return new Map();
    const selections = fields.map(({ name }, i) => `f${i}: stats(field: ${JSON.stringify(name)}) { min max count }`);
    const operation = printSearch(matching(view), selections);
    if (view.page > 0 && this.lastBins?.operation === operation) return this.lastBins.bins;
    const stats = await this.ask<Record<string, { min: number | null; max: number | null; count: number }>>(
      operation,
      signal,
    );
    const bins = new Map(
      fields.map((field, i) => {
        const { min, max, count } = stats[`f${i}`];
        return [field, min === null || max === null ? undefined : binsOf(field.type, min, max, count)];
      }),
    );
    this.lastBins = { operation, bins };
    return bins;
  }

  private async ask<Result>(operation: string, signal?: AbortSignal): Promise<Result> {
    return (await this.gateway.ask<{ search: Result }>(operation, undefined, signal)).search;
  }
}

/** Throws for a mistake in the query, before anything is sent. */
function clausesOf({ mode, text }: View): SearchRequest {
  try {
    return mode === 'lql' ? parseLql(text) : {};
  } catch (error) {
    if (error instanceof CallaError && error.code === 'EMPTY_QUERY') return {};
    throw error;
  }
}

/** The arguments that decide which documents match. */
function matching(view: View): Record<string, unknown> {
  const { index, mode, text, ticks } = view;
  const hasLql = Object.keys(clausesOf(view)).length > 0;
  const q = mode === 'text' && text.trim() !== '' ? text : undefined;
  const select = ticks.size > 0 ? [...ticks].map(([field, values]) => ({ field, values })) : undefined;
  return { index, lql: hasLql ? text : undefined, q, select, allowPartial: true };
}

/** A `search` operation with its arguments written in, so that it runs wherever it is pasted. */
export function printSearch(args: Record<string, unknown>, selections: readonly string[]): string {
  const indented = (lines: readonly string[]): string[] => lines.map((line) => `    ${line}`);
  return ['{', '  search(', ...indented(members(args)), '  ) {', ...indented(selections), '  }', '}'].join('\n');
}

/** The keys are the schema's own names. Users' text only ever stands in a string. */
function members(object: Record<string, unknown>): string[] {
  return Object.entries(object).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${literal(value)}`));
}

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (isRecord(value)) return `{ ${members(value).join(', ')} }`;
  return JSON.stringify(typeof value === 'string' ? value.toWellFormed() : value);
}
