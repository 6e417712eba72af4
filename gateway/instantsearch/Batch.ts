import type { FacetStats, SearchResponse } from './protocol.js';
import type { Question } from './questionOf.js';

export interface FacetAsked {
  field: string;
  size: number;
  isByKey: boolean;
  search?: string;
  withStats: boolean;
}

export interface Page {
  offset: number;
  limit: number;
  names?: readonly string[];
  distinct?: string;
}

export interface Location {
  field: string;
  arrayIndex: number;
  start: number;
  end: number;
}

export interface Answer {
  total: number;
  groups?: number;
  tookMs: number;
  warnings: string[];
  interpretation: SearchResponse<unknown>['interpretation'] | null;
  hits?: { id: string; fields: Record<string, unknown>; locations: Location[] }[];
}

export interface FacetAnswer {
  buckets: { key: unknown; count: number }[];
  stats?: FacetStats;
}

/** One `search` field of the operation. Its answers are there once the batch has run. */
export class Search {
  readonly facets: FacetAsked[] = [];
  answer!: Answer & Record<string, unknown>;

  constructor(
    readonly question: Question,
    readonly page?: Page,
  ) {}

  /** Asks for a facet, and gives the way to read it. */
  facet(asked: FacetAsked): () => FacetAnswer {
    let at = this.facets.findIndex((other) => isSame(other, asked));
    if (at < 0) at = this.facets.push(asked) - 1;
    return () => {
      const { buckets } = this.answer[`f${at}`] as FacetAnswer;
      const stats = this.answer[`n${at}`] as FacetStats | undefined;
      return { buckets, stats: stats?.min === null ? undefined : stats };
    };
  }
}

/** The searches of one change of the page, as one GraphQL operation. All that a user typed travels as variables. */
export class Batch {
  private readonly searches: Search[] = [];

  add(question: Question, page?: Page): Search {
    const search = new Search(question, page);
    this.searches.push(search);
    return search;
  }

  /** A search that counts the facet `field` as `question` would: `select` passes over a facet's own field. */
  counting(question: Question, field: string): Search {
    const scopeOf = ({ words, filters, select }: Question): unknown => [
      words,
      filters,
      [...select].filter(([name]) => name !== field).sort(([a], [b]) => (a < b ? -1 : 1)),
    ];
    return this.searches.find((other) => isSame(scopeOf(other.question), scopeOf(question))) ?? this.add(question);
  }

  async run(ask: (query: string, variables: object) => Promise<Record<string, Search['answer']>>): Promise<void> {
    const declared: string[] = [];
    const variables: Record<string, unknown> = {};
    const given = (args: Record<string, [type: string, value: unknown]>): string => {
      const pairs = Object.entries(args).flatMap(([name, [type, value]]) => {
        if (value === undefined) return [];
        const variable = `v${declared.length}`;
        declared.push(`$${variable}: ${type}`);
        variables[variable] = value;
        return [`${name}: $${variable}`];
      });
      return pairs.length > 0 ? `(${pairs.join(', ')})` : '';
    };

    const facetOf = ({ field, size, isByKey, search, withStats }: FacetAsked, at: number): string => {
      const args = given({
        field: ['String!', field],
        size: ['Int', size],
        order: ['FacetOrderInput', isByKey ? { by: 'KEY' } : undefined],
        search: ['String', search],
      });
      const stats = withStats ? ` n${at}: stats${given({ field: ['String!', field] })} { min max avg sum }` : '';
      return `f${at}: facet${args} { buckets { key count } }${stats}`;
    };

    const fields = this.searches.map(({ question: { words, filters, select, sort }, page, facets }, at) => {
      const args = given({
        index: ['String!', words.index],
        q: ['String', words.q],
        words: ['WordsNeeded', words.words],
        typos: ['Boolean', words.typos],
        typeahead: ['Boolean', words.typeahead],
        searchFields: ['[String!]', words.searchFields],
        pin: ['[ID!]', words.pin],
        filter: ['QueryInput', filters.length > 0 ? { and: filters } : undefined],
        select: ['[SelectInput!]', Array.from(select, ([field, values]) => ({ field, values }))],
        sort: ['[SortInput!]', page && sort.length > 0 ? sort : undefined],
        distinct: ['String', page?.distinct],
        offset: ['Int', page?.offset],
        limit: ['Int', page?.limit],
      });
      const hits = page
        ? `hits { id fields${given({ names: ['[String!]', page.names] })} locations { field arrayIndex start end } }`
        : '';
      const counts = page?.distinct === undefined ? 'total' : 'total groups';
      const summary = `${counts} tookMs warnings interpretation { corrected { from to } dropped }`;
      return `s${at}: search${args} { ${summary} ${hits} ${facets.map(facetOf).join(' ')} }`;
    });
    const data = await ask(`query InstantSearch(${declared.join(', ')}) { ${fields.join(' ')} }`, variables);
    for (const [at, search] of this.searches.entries()) search.answer = data[`s${at}`];
  }
}

function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
