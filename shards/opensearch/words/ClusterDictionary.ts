import { allows, type DescribedTerms, type TermChoice } from '../../../engine/plan/words/Form.js';
import { compareCodePoints } from '../../../engine/search/Candidate.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { textPattern } from '../../../grammar/regexp/Pattern.js';
import { NO_TERM } from '../layout/termText.js';
import { luceneRegexp } from '../query/luceneRegexp.js';
import type { Dsl, ProfiledQuery, SearchReply } from '../replies.js';
import { LONGEST_REGEXP, Lookup } from './Lookup.js';

/** A rewritten query has a clause for each term, and may have 1,024. */
const PAGE = 1000;
export const MOST_LISTED = 20 * PAGE;
/** A query can match by a prefix, so only a few of its terms are listed. */
const SAMPLE = 32;
/** How much of a term says where the next page starts. */
const BOOKMARK_LENGTH = 20;
const QUERIES_AT_ONCE = 2000;
const MOST_REMEMBERED = 50_000;

/** A shard may not answer a `match_none` at all. */
const NO_DOCUMENT = { ids: { values: [NO_TERM] } };

export interface Wanted {
  path: string;
  choice: TermChoice;
  /** No match depends on its terms, so one page of them will do. */
  onlyRanks?: boolean;
}

/** The terms of a choice that a field has, deleted documents included. */
export interface Listing {
  terms: readonly string[];
  isWhole: boolean;
}

/** One lookup in one field, and how far it has come. */
interface Walk {
  path: string;
  lookup: Lookup;
  most: number;
  terms: Set<string>;
  from?: string;
}

/** The prefix, if a choice is every term that starts with one. */
export function prefixOf(choice: TermChoice): string | undefined {
  return 'pattern' in choice && choice.pattern.type === 'prefix' && !choice.admits ? choice.pattern.value : undefined;
}

/**
 * The term dictionaries of one point in time. No API lists terms without loading a whole field into the heap, so
 * they are read from the profile of a search that matches nothing, which shows what each query was rewritten to.
 */
export class ClusterDictionary {
  private known = new Map<string, Listing>();
  private readonly lookups = new WeakMap<DescribedTerms, Lookup[]>();

  constructor(private readonly profile: (body: Dsl, deadline: Deadline) => Promise<SearchReply>) {}

  /** Takes one round trip for all that it has not been asked before, and one more for each page of a long list. */
  async list(wanted: readonly Wanted[], deadline: Deadline): Promise<(one: Wanted) => Listing> {
    if (this.known.size > MOST_REMEMBERED) this.known = new Map();
    const { known } = this;
    const listed = new Map<string, Set<string>>();
    const walks = new Map<string, Walk>();
    for (const one of wanted) {
      const { path, choice } = one;
      if ('terms' in choice) {
        const unknown = choice.terms.filter((term) => !known.has(termKey(path, term)));
        for (const term of unknown) listed.set(path, (listed.get(path) ?? new Set()).add(term));
        continue;
      }
      for (const [key, lookup] of this.lookupsOf(one, choice)) {
        if (!known.has(key)) walks.set(key, { path, lookup, most: mostOf(one), terms: new Set() });
      }
    }

    while (listed.size + walks.size > 0) {
      const queries = [...listed].flatMap(([path, terms]) => termQueries(path, terms));
      for (const { path, lookup, most, from } of walks.values()) {
        queries.push(lookup.query(path, Math.min(most, PAGE), from));
      }
      const paths = new Set([...listed.keys(), ...Array.from(walks.values(), ({ path }) => path)]);
      const found = termsByPath(await this.rewritten(queries, deadline), paths);
      for (const [path, terms] of listed) {
        for (const term of terms) {
          const exists = found.get(path)?.has(term) || literalOf(term).length > LONGEST_REGEXP;
          known.set(termKey(path, term), { terms: exists ? [term] : [], isWhole: true });
        }
      }
      listed.clear();
      for (const [key, walk] of walks) {
        deadline.check();
        const listing = advance(walk, found.get(walk.path) ?? []);
        if (listing === undefined) continue;
        known.set(key, listing);
        walks.delete(key);
      }
    }

    return (one) => {
      const { path, choice } = one;
      const keys =
        'terms' in choice ? choice.terms.map((term) => termKey(path, term)) : this.lookupsOf(one, choice).keys();
      const parts = Array.from(keys, (key) => known.get(key) as Listing);
      const terms = [...new Set(parts.flatMap((part) => part.terms))].filter((term) => allows(choice, term));
      return { terms, isWhole: parts.every(({ isWhole }) => isWhole) };
    };
  }

  /** The most terms that a shard puts at the end of any of these `match_phrase_prefix` queries, or a few more. */
  async widestEnding(queries: readonly Dsl[], deadline: Deadline): Promise<number> {
    const phrases = (await this.rewritten(queries, deadline)).filter(({ type }) => type === 'MultiPhraseQuery');
    return phrases.reduce((most, { description }) => Math.max(most, description.split(' ').length), 0);
  }

  private lookupsOf(wanted: Wanted, choice: DescribedTerms): Map<string, Lookup> {
    const lookups = this.lookups.get(choice) ?? Lookup.covering(choice.pattern);
    this.lookups.set(choice, lookups);
    return new Map(lookups.map((lookup) => [`${wanted.path}\n${mostOf(wanted)}${lookup.key}`, lookup]));
  }

  /** Each filter of an aggregation has the limit on clauses to itself. Without scores, no boost wraps a term. */
  private async rewritten(queries: readonly Dsl[], deadline: Deadline): Promise<ProfiledQuery[]> {
    const nodes: ProfiledQuery[] = [];
    const visit = (node: ProfiledQuery): void => {
      nodes.push(node);
      node.children?.forEach(visit);
    };
    for (let start = 0; start < queries.length; start += QUERIES_AT_ONCE) {
      const filters = queries.slice(start, start + QUERIES_AT_ONCE).map((filter) => ({ constant_score: { filter } }));
      const body = { size: 0, query: NO_DOCUMENT, aggs: { lookups: { filters: { filters } } } };
      for (const { searches = [] } of (await this.profile(body, deadline)).profile?.shards ?? []) {
        for (const { query } of searches) query.forEach(visit);
      }
    }
    return nodes;
  }
}

const termKey = (path: string, term: string): string => `${path}\n=${term}`;
const literalOf = (term: string): string => luceneRegexp(textPattern(term));
const mostOf = ({ choice, onlyRanks }: Wanted): number =>
  prefixOf(choice) !== undefined ? SAMPLE : onlyRanks ? PAGE : MOST_LISTED;

/** Queries that rewrite to those of the terms that exist. One too long to ask about is left out. */
function termQueries(path: string, terms: Iterable<string>): Dsl[] {
  const values: string[] = [];
  for (const literal of Array.from(terms, literalOf).filter(({ length }) => length <= LONGEST_REGEXP)) {
    const last = values.at(-1);
    if (last === undefined || last.length + literal.length >= LONGEST_REGEXP) values.push(literal);
    else values[values.length - 1] = `${last}|${literal}`;
  }
  return values.map((value) => ({ regexp: { [path]: { value, flags: 'NONE', rewrite: `top_terms_${PAGE}` } } }));
}

function termsByPath(nodes: readonly ProfiledQuery[], paths: Iterable<string>): Map<string, Set<string>> {
  const clauses = nodes.filter(({ type }) => type === 'TermQuery').map(({ description }) => description);
  const termsOf = (label: string): string[] =>
    clauses.filter((clause) => clause.startsWith(label)).map((clause) => clause.slice(label.length));
  return new Map(Array.from(paths, (path) => [path, new Set(termsOf(`${path}:`))]));
}

/** Takes a walk's share of the terms that a round found in its field. Undefined if it needs another round. */
function advance(walk: Walk, found: Iterable<string>): Listing | undefined {
  const { lookup, most, terms, from = '' } = walk;
  const taken = [...found].filter((term) => lookup.takes(term) && compareCodePoints(term, from) >= 0);
  for (const term of taken.sort(compareCodePoints)) terms.add(term);
  // No shard was cut short before the term that ends a page of all their terms together.
  const last = taken.at(Math.min(most, PAGE) - 1);
  if (last === undefined) return { terms: [...terms], isWhole: true };
  walk.from = Array.from(last).slice(0, BOOKMARK_LENGTH).join('');
  const goesOn = lookup.hasPages && terms.size < most && walk.from !== from;
  return goesOn ? undefined : { terms: [...terms].slice(0, most), isWhole: false };
}
