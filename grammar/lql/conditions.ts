import type { BoolQuery, PatternQuery, Query } from '../Query.js';
import { escapeWildcard } from '../regexp/parseWildcard.js';
import { unescapeWord } from './spelling.js';

export function anyOf(parts: Query[]): Query {
  if (parts.length === 0) return { type: 'none' };
  return parts.length === 1 ? parts[0] : { type: 'bool', should: parts };
}

/** Negations join as `mustNot`, so `a -b` is one node. */
export function allOf(parts: Query[]): Query {
  if (parts.length === 1) return parts[0];
  const must: Query[] = [];
  const mustNot: Query[] = [];
  for (const part of parts) {
    if (!isNegation(part)) must.push(part);
    else for (const clause of part.mustNot) mustNot.push(clause);
  }
  if (mustNot.length === 0) return { type: 'bool', must };
  return must.length === 0 ? { type: 'bool', mustNot } : { type: 'bool', must, mustNot };
}

function isNegation(query: Query): query is BoolQuery & { mustNot: Query[] } {
  return query.type === 'bool' && query.mustNot !== undefined && query.must === undefined && query.boost === undefined;
}

export function negated(query: Query, times: number): Query {
  let negation = query;
  for (let i = 0; i < times; i++) negation = { type: 'bool', mustNot: [negation] };
  return negation;
}

/** The prefix or wildcard that a bare word is, if it holds a `*` that is not escaped. */
export function patternOf(word: string): PatternQuery | undefined {
  if (!word.includes('*')) return undefined;
  const signs = word.replace(/\\./gs, '_');
  if (!signs.includes('*')) return undefined;
  if (/^[^*?]+\*$/.test(signs)) return { type: 'prefix', value: unescapeWord(word.slice(0, -1)) };
  return { type: 'wildcard', value: word.replace(/\\(.?)/gs, (_, next: string) => escapeWildcard(next || '\\')) };
}
