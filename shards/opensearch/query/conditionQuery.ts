import type { TermPattern } from '../../../engine/automata/automatonOf.js';
import type { TermRange } from '../../../engine/automata/RangeAutomaton.js';
import type { Condition, NestedCondition } from '../../../engine/plan/Plan.js';
import { compareCodePoints } from '../../../engine/search/Candidate.js';
import { comparePairs, type Span } from '../../../engine/types/Descriptor.js';
import { IP } from '../../../engine/types/ip.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { parseWildcard } from '../../../grammar/regexp/parseWildcard.js';
import type { ClusterField, Layout, Numeric } from '../layout/Layout.js';
import { unmarked } from '../layout/termText.js';
import type { Dsl } from '../replies.js';
import { containsQuery } from './containsQuery.js';
import { geoCondition } from './geoCondition.js';
import { luceneRegexp } from './luceneRegexp.js';

export const MATCH_ALL: Dsl = { match_all: {} };
export const MATCH_NONE: Dsl = { match_none: {} };

/** An empty `should` would match everything. */
export function anyOf(queries: readonly Dsl[]): Dsl {
  if (queries.length <= 1) return queries[0] ?? MATCH_NONE;
  return { bool: { should: queries, minimum_should_match: 1 } };
}

/** A term as the field holds it. */
export function termIn({ text, isAddress }: ClusterField, term: string): string {
  if (isAddress) return IP.show(term) as string;
  return text?.length === undefined ? term : unmarked(term);
}

export function conditionQuery(
  condition: Exclude<Condition, NestedCondition>,
  layout: Layout,
  warn: (message: string) => void,
): Dsl {
  if (condition.kind === 'all') return MATCH_ALL;
  if (condition.kind === 'written') return { terms: { sequence: condition.sequences } };
  const field = layout.field(condition.field?.name ?? '_id') as ClusterField;
  const { path, text } = field;
  switch (condition.kind) {
    case 'exists':
      return { exists: { field: text?.length ?? path } };
    case 'terms': {
      // OpenSearch refuses an empty id. An empty keyword is a value there, which a facet offers.
      const terms = path === '_id' ? condition.terms.filter((term) => term !== '') : condition.terms;
      return { terms: { [path]: terms.map((term) => termIn(field, term)) } };
    }
    case 'whole':
      return { terms: { [text?.whole ?? path]: condition.values } };
    case 'automaton':
      return field.isAddress
        ? addressRange(field, condition.lazy.pattern as TermRange)
        : patternQuery(path, condition.lazy.pattern);
    case 'contains':
      return containsQuery(condition, field, warn);
    case 'spans':
      return spansQuery(path, field.numeric as Numeric, condition.spans);
    case 'geo':
      return geoCondition(condition.query, field);
  }
}

/** Patterns come folded as the terms are. `case_insensitive` knows only ASCII, and is never used. */
export function patternQuery(path: string, pattern: TermPattern, rewrite = 'constant_score'): Dsl {
  if (path === '_id') {
    throw new CallaError(
      'UNSUPPORTED',
      'OpenSearch finds the _id of an attached index by = and in only. Search a keyword field.',
    );
  }
  switch (pattern.type) {
    case 'prefix':
      return { prefix: { [path]: { value: pattern.value, rewrite } } };
    case 'wildcard':
    case 'regexp': {
      const tree = 'tree' in pattern ? pattern.tree : parseWildcard(pattern.value);
      return { regexp: { [path]: { value: luceneRegexp(tree), flags: 'NONE', rewrite } } };
    }
    case 'range':
      return { range: { [path]: tightest(pattern) } };
    case 'fuzzy': {
      // Its usual rewriting keeps 50 variants in each shard, and silently drops the matches of the rest.
      const { value, fuzziness, prefixLength } = pattern;
      return { fuzzy: { [path]: { value, fuzziness, prefix_length: prefixLength, transpositions: true, rewrite } } };
    }
  }
}

function addressRange(field: ClusterField, range: TermRange): Dsl {
  const bounds = Object.entries(tightest(range)).map(([end, term]) => [end, term && termIn(field, term)]);
  return { range: { [field.path]: Object.fromEntries(bounds) } };
}

/** Of two bounds on one side, OpenSearch would take whichever comes last. */
function tightest({ gt, gte, lt, lte }: TermRange): TermRange {
  const low = gt === undefined || (gte !== undefined && compareCodePoints(gte, gt) > 0) ? { gte } : { gt };
  const high = lt === undefined || (lte !== undefined && compareCodePoints(lte, lt) < 0) ? { lte } : { lt };
  return { ...low, ...high };
}

/** Single values share one clause, of which OpenSearch allows only 1,024. */
function spansQuery(path: string, numeric: Numeric, spans: readonly Span[]): Dsl {
  const values: unknown[] = [];
  const ranges: Dsl[] = [];
  for (const { low, high } of spans) {
    const value = comparePairs(low, high) === 0 && Number.isFinite(low[0]) ? numeric.term?.(low) : undefined;
    if (value === undefined) ranges.push(numeric.within({ low, high }));
    else values.push(value);
  }
  return anyOf(values.length > 0 ? [{ terms: { [path]: values } }, ...ranges] : ranges);
}
