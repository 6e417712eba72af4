import type { QueryInput } from '../graphql/types.generated.js';
import type { Fields } from './Fields.js';
import type { Nested, SearchParameters } from './protocol.js';

type Value = string | number;
type Range = Partial<Record<'gt' | 'gte' | 'lt' | 'lte', Value>>;

/** A value or a range, as `select` takes it. */
export type Choice = Value | Range;

interface Refinement {
  field: string;
  choice: Choice;
  isNegated?: boolean;
}

export interface Refinements {
  /** What is ticked, by field. Unlike a filter, it has no part in how the words are read. */
  select: Map<string, Choice[]>;
  /** What `select` cannot say. */
  filters: QueryInput[];
}

const BOUNDS: Record<string, keyof Range> = { '>': 'gt', '>=': 'gte', '<': 'lt', '<=': 'lte' };
const COMPARISON = /^(.+?)\s*(<=|>=|!=|=|<|>)\s*([-+.\de]+)$/i;
const SPAN = /^(.+?)\s*:\s*([-+.\de]+)\s+TO\s+([-+.\de]+)$/i;

/** A quoted string, which is left alone, or `name:`, perhaps with `1 TO 2` after it. It may open `variants[…]`. */
const COLON =
  /"(?:[^"\\]|\\.)*"|(?<=^|[\s(]|[\p{L}\d_"]\[)([\p{L}_][\p{L}\d_.]*)\s*:\s*(?:([-\d.]+)\s+TO\s+([-\d.]+))?/gu;

export function refinementsOf(params: SearchParameters, fields: Fields): Refinements {
  const { facetFilters, numericFilters, tagFilters, filters: lql } = params;
  const tags = typeof tagFilters === 'string' ? tagFilters.split(',') : tagFilters;
  const groups = [
    ...groupsOf(facetFilters, (text) => facetRefinement(text, fields)),
    ...groupsOf(numericFilters, numericRefinement),
    ...groupsOf(tags, (tag) => facetRefinement(`_tags:${tag}`, fields)),
  ];
  const select = new Map<string, Choice[]>();
  const filters: QueryInput[] = lql?.trim() ? [{ lql: lql.replace(COLON, asLql) }] : [];
  for (const group of groups) {
    const [{ field }] = group;
    const choices = group.map(({ choice }) => choice);
    const joined = select.has(field) ? closedRange([...(select.get(field) ?? []), ...choices], group) : choices;
    if (joined && group.every((each) => each.field === field && !each.isNegated)) select.set(field, joined);
    else filters.push({ or: group.map((each) => conditionOf(each, fields)) });
  }
  return { select, filters };
}

export function conditionOf({ field, choice, isNegated }: Refinement, fields: Fields): QueryInput {
  const condition: QueryInput =
    typeof choice === 'object'
      ? { range: { field, ...choice } }
      : { equals: { field, value: choice, whole: fields.isWhole(field) } };
  return isNegated ? { not: condition } : condition;
}

function groupsOf(nested: Nested | undefined, read: (text: string) => Refinement): Refinement[][] {
  const flat = (each: Nested): string[] => (typeof each === 'string' ? [each] : each.flatMap(flat));
  const groups = (typeof nested === 'string' ? [nested] : (nested ?? [])).map((group) => flat(group).filter(Boolean));
  return groups.filter((group) => group.length > 0).map((group) => group.map(read));
}

/** `brand:Fell`, or `brand:-Fell` for all others. Both the name and the value may hold a colon. */
function facetRefinement(text: string, fields: Fields): Refinement {
  const colons = Array.from(text.matchAll(/:/g), ({ index }) => index);
  const colon = colons.find((at) => fields.has(text.slice(0, at))) ?? colons[0];
  if (colon === undefined) throw unreadable(text, 'brand:Fell');
  const value = text.slice(colon + 1);
  const isNegated = value.startsWith('-');
  return { field: text.slice(0, colon), choice: value.slice(isNegated ? 1 : 0).replace(/^\\-/, '-'), isNegated };
}

function numericRefinement(text: string): Refinement {
  const span = SPAN.exec(text.trim());
  if (span) return { field: span[1], choice: { gte: numberOf(span[2]), lte: numberOf(span[3]) } };
  const [, field, operator, digits] = COMPARISON.exec(text.trim()) ?? [];
  if (field === undefined) throw unreadable(text, 'price>=10');
  const value = numberOf(digits);
  return { field, choice: operator in BOUNDS ? { [BOUNDS[operator]]: value } : value, isNegated: operator === '!=' };
}

/** A slider sends its two ends as two filters. */
function closedRange([first, second, ...others]: Choice[], group: readonly Refinement[]): Choice[] | undefined {
  if (group.length > 1 || others.length > 0 || typeof first !== 'object' || typeof second !== 'object') return;
  const sides = [first, second].flatMap((range) => Object.keys(range).map((bound) => bound[0]));
  return sides.sort().join('') === 'gl' ? [{ ...first, ...second }] : undefined;
}

/** An integer past 2^53 keeps its digits. */
function numberOf(digits: string): Value {
  const number = Number(digits);
  return Number.isFinite(number) && (Number.isSafeInteger(number) || !/^-?\d+$/.test(digits)) ? number : digits;
}

function asLql(whole: string, name?: string, from?: string, to?: string): string {
  if (name === undefined) return whole;
  return from === undefined ? `${name}==` : `${name}=[${from},${to}]`;
}

function unreadable(text: string, example: string): Error {
  return badQuery(`The filter ${JSON.stringify(text)} cannot be read. Write it as ${example}.`);
}

/** With a code, as the gateway's own errors have. */
export function badQuery(message: string): Error {
  return Object.assign(new Error(message), { code: 'BAD_QUERY' });
}
