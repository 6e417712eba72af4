import { CallaError } from '../CallaError.js';
import type { BoolQuery, EqualsQuery, Literal, PatternQuery, Point, Query, RangeQuery } from '../Query.js';
import { escapeWord, quote, spellLiteral, spellName } from './spelling.js';

/** Text, and the loosest operator at its top, which tells where it needs brackets. */
interface Printed {
  text: string;
  binds: 'or' | 'and' | 'not' | 'atom';
}

export function printQuery(query: Query): string {
  return print(query).text;
}

export function inexpressible(what: string): CallaError {
  return new CallaError('UNSUPPORTED', `LQL has no way to write ${what}. Send the request as it is.`);
}

export function printCall(name: string, field: string, points: Point[], ...rest: Literal[]): string {
  const args = [...points.flatMap(({ lat, lon }) => [lat, lon]), ...rest].map(spellLiteral);
  return `${name}(${spellName(field)}, ${args.join(', ')})`;
}

function print(query: Query): Printed {
  const printed: Printed = query.type === 'bool' ? printBool(query) : { text: printLeaf(query), binds: 'atom' };
  if (query.boost === undefined) return printed;
  return { text: `${printed.binds === 'atom' ? printed.text : `(${printed.text})`}^${query.boost}`, binds: 'atom' };
}

/** The query as an operand, in brackets if its own operator is one of those given. */
function operand(query: Query, ...bracketed: Printed['binds'][]): string {
  const { text, binds } = print(query);
  return bracketed.includes(binds) ? `(${text})` : text;
}

function printBool(query: BoolQuery): Printed {
  const { must = [], should = [], filter = [], mustNot = [] } = query;
  const required = must.length + filter.length > 0;
  const minShould =
    query.minShould ?? (required || (should.length === 0 && (mustNot.length > 0 || !query.should)) ? 0 : 1);
  if (minShould > should.length) return { text: printLeaf({ type: 'none' }), binds: 'atom' };
  if (minShould > 1) throw inexpressible('minShould');

  const parts = must.map((clause) => operand(clause, 'or', 'and'));
  // A boost of 0 narrows without scoring, and "or every document, for nothing" scores without narrowing.
  for (const clause of filter) parts.push(operand({ ...clause, boost: 0 }));
  if (should.length > 0) {
    const choice = printChoice(minShould === 0 ? [...should, { type: 'all', boost: 0 }] : should);
    if (parts.length + mustNot.length === 0) return choice;
    parts.push(choice.binds === 'atom' ? choice.text : `(${choice.text})`);
  }
  for (const clause of mustNot) parts.push(printNegation(clause));
  if (parts.length === 0) return { text: '*^0', binds: 'not' };
  return { text: parts.join(' and '), binds: parts.length > 1 ? 'and' : 'not' };
}

function printChoice(should: Query[]): Printed {
  if (isList(should))
    return {
      text: printList(
        should[0].field,
        'in',
        should.map(({ value }) => value),
      ),
      binds: 'atom',
    };
  return { text: should.map((clause) => operand(clause, 'or')).join(' or '), binds: 'or' };
}

function isList(queries: Query[]): queries is EqualsQuery[] {
  const [first] = queries;
  if (queries.length < 2 || first.type !== 'equals') return false;
  return queries.every((query) => isPlainEquals(query) && query.field === first.field);
}

function isPlainEquals(query: Query): query is EqualsQuery & { whole?: false } {
  return query.type === 'equals' && !query.whole && query.boost === undefined;
}

function printList(field: string, operator: string, values: Literal[]): string {
  return `${spellName(field)} ${operator} (${values.map(spellLiteral).join(', ')})`;
}

function printNegation(query: Query): string {
  if (isPlainEquals(query)) return `${spellName(query.field)}!=${spellLiteral(query.value)}`;
  return `not ${operand(query, 'or', 'and', 'not')}`;
}

function printLeaf(query: Exclude<Query, BoolQuery>): string {
  const field = 'field' in query && query.field !== undefined ? `${spellName(query.field)}=` : '';
  switch (query.type) {
    case 'all':
      return '*';
    case 'none':
      return printList('_id', 'in', []);
    case 'ids':
      return printList('_id', 'in', query.values);
    case 'exists':
      return `${field}*`;
    case 'equals':
      return `${field}${query.whole ? '=' : ''}${spellLiteral(query.value)}`;
    case 'phrase':
      if (query.analyzer !== undefined) throw inexpressible('a choice of analyzer');
      return query.slop === undefined ? field + spellName(query.text) : `${field}${quote(query.text)}~${query.slop}`;
    case 'prefix':
    case 'wildcard':
    case 'regexp':
      return field + printPattern(query);
    case 'fuzzy':
      if (query.prefixLength || query.value === '') throw inexpressible('prefixLength, or an empty fuzzy word');
      return `${field}${escapeWord(query.value)}~${query.fuzziness ?? ''}`;
    case 'contains':
      return `contains(${spellName(query.field)}, ${quote(query.text)})`;
    case 'nested': {
      const inner = printQuery(query.query);
      // A bare regular expression would take in the bracket.
      return `${spellName(query.path)}[${inner}${/~\S*$/.test(inner) ? ' ' : ''}]`;
    }
    case 'range':
      return spellName(query.field) + printBounds(query);
    case 'geoBox':
      return printCall('box', query.field, [query.topLeft, query.bottomRight]);
    case 'geoDistance':
      return printCall('near', query.field, [query.center], query.distance);
    case 'geoPolygon':
      return printCall('polygon', query.field, query.points);
    case 'term':
    case 'match':
    case 'words':
    case 'multiPhrase':
      throw inexpressible(`a ${query.type} query`);
  }
}

function printPattern({ type, field, value, boost }: PatternQuery): string {
  if (type === 'regexp') {
    if (field === undefined) throw inexpressible('a regular expression without a field');
    // A bare one would take in a boost that followed it.
    const bare = boost === undefined && /^(?![$#])[^\s()"“”„]+$/.test(value) && !value.includes('\\Q');
    return `~${bare ? value : quote(value)}`;
  }
  if (type === 'prefix') return value === '' ? '**' : `${escapeWord(value)}*`;
  if (!value.replace(/\\./gs, '').includes('*')) throw inexpressible('a wildcard without a *');
  if (value === '*') return '**';
  return value.replace(/\\(.)|([^*?\\]+|\\)/gs, (_, escaped?: string, text?: string) =>
    escapeWord(escaped ?? text ?? ''),
  );
}

function printBounds({ gt, gte, lt, lte }: RangeQuery): string {
  const bounds = Object.entries({ '>': gt, '>=': gte, '<': lt, '<=': lte }).filter(([, value]) => value !== undefined);
  const end = (value: Literal | undefined): string => (value === undefined ? '*' : spellLiteral(value));
  if (bounds.length === 1) return bounds[0][0] + end(bounds[0][1]);
  // Two conditions would not do: different values of one document could satisfy them.
  if (gt !== undefined || (lt !== undefined && lte !== undefined)) throw inexpressible('a range with these bounds');
  return `=[${end(gte)},${end(lt ?? lte)}${lt === undefined ? ']' : ')'}`;
}
