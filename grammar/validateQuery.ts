import { CallaError } from './CallaError.js';
import { parseDistance } from './distance.js';
import { fieldsToHide } from './fieldsToHide.js';
import * as is from './Input.js';
import { checkNesting, DEFAULT_LIMITS, type Limits, overLimit } from './limits.js';
import type { Query, WordsQuery } from './Query.js';
import { MOST_PARTS, parseRegexp } from './regexp/parseRegexp.js';
import { LONGEST_TYPED_TEXT, MOST_TYPED_WORDS } from './text/parseTyped.js';
import { toJson } from './toJson.js';
import { type Branch, branchesOf, clausesAt, nodesOf } from './walkQuery.js';

/** Keeps every score a finite 32-bit float. */
export const MAX_BOOST = 1e20;

const field = is.string;
const text = is.string;
const literal: is.Check = (value) => (typeof value === 'bigint' ? undefined : is.literal(value));
const fuzziness = is.oneOf(0, 1, 2);
const distance = is.satisfying(
  'a distance such as "10km", "5mi" or 250',
  (value) => parseDistance(value) !== undefined,
);
const clauses = is.satisfying('a list', Array.isArray);

function node(required: Record<string, is.Check>, optional: Record<string, is.Check> = {}): is.Check {
  return is.shape(required, { type: is.anything, boost: is.amount, ...optional });
}

const typedWord = is.shape(
  { start: is.count, end: is.count },
  { quoted: is.boolean, unfinished: is.boolean, typos: is.boolean },
);
const pattern = node({ value: text }, { field });

/** Checks one node, but not the clauses under it. */
const checkNode = is.tagged({
  all: node({}),
  none: node({}),
  ids: node({ values: is.listOf(is.id) }),
  exists: node({ field }),
  equals: node({ field, value: literal }, { whole: is.boolean }),
  term: node({ field, value: text }),
  match: node(
    { text },
    { field, operator: is.oneOf('or', 'and'), minShould: is.count, fuzziness, prefixLength: is.count, analyzer: text },
  ),
  phrase: node({ text }, { field, slop: is.count, analyzer: text }),
  multiPhrase: node({ field, terms: is.listOf(is.listOf(text)) }, { slop: is.count }),
  prefix: pattern,
  wildcard: pattern,
  regexp: pattern,
  fuzzy: node({ value: text }, { field, fuzziness, prefixLength: is.count }),
  contains: node({ field, text }),
  words: node({ text, words: is.listOf(typedWord, 1) }, { least: is.between(1, MOST_TYPED_WORDS), among: clauses }),
  range: node({ field }, { gt: literal, gte: literal, lt: literal, lte: literal, lenient: is.boolean }),
  geoBox: node({ field, topLeft: is.point, bottomRight: is.point }),
  geoDistance: node({ field, center: is.point, distance }),
  geoPolygon: node({ field, points: is.listOf(is.point, 3) }),
  nested: node({ path: field, query: is.anything }),
  bool: node(
    {},
    {
      must: clauses,
      should: clauses,
      filter: clauses,
      mustNot: clauses,
      minShould: is.count,
      hides: fieldsToHide,
      seesPast: is.count,
    },
  ),
} satisfies Record<Query['type'], is.Check>);

/** The one check for trees from any source. Returns the tree as plain JSON, or throws `BAD_QUERY` or `LIMIT`. */
export function validateQuery(query: unknown, limits: Limits = DEFAULT_LIMITS): Query {
  return new QueryValidator(limits).validate(query, 'query');
}

/** Validates the trees of one request, which share its limits. */
export class QueryValidator {
  private clauses = 0;
  private characters = 0;
  private patternSize = 0;
  private hasBigints = false;

  /** A tree may see past as many `hidings` as its own sender has asked for, and so past no other. */
  constructor(
    private readonly limits: Limits,
    private readonly hidings = 0,
  ) {}

  validate(query: unknown, name: string): Query {
    is.checkInput(name, query, (root) => this.visit(root, 0, 1, true));
    if (!this.hasBigints) return query as Query;
    return JSON.parse(toJson(query));
  }

  private visit(value: unknown, depth: number, outerBoost: number, counts: boolean): void {
    checkNode(value);
    const query = value as Query;
    const boost = outerBoost * (query.boost ?? 1);
    if (boost > MAX_BOOST) throw new is.BadInput(`is boosted ${boost} times in all. The most is ${MAX_BOOST}.`);
    if (branchesOf(query).length > 0) this.visitBranches(query, depth + 1, boost);
    else if (counts) this.addClauses(1);
    this.checkContent(query);
  }

  private checkContent(query: Query): void {
    switch (query.type) {
      case 'equals':
        this.hasBigints ||= typeof query.value === 'bigint';
        break;
      case 'range':
        this.hasBigints ||= Object.values(query).some((value) => typeof value === 'bigint');
        break;
      case 'bool':
        if ((query.seesPast ?? 0) > this.hidings) throw new is.BadInput('has "seesPast", which a request cannot give.');
        for (const name of query.hides ?? []) this.addText(name);
        break;
      case 'ids':
        this.checkValues(query.values.length);
        break;
      case 'match':
      case 'phrase':
      case 'contains':
        this.addText(query.text);
        break;
      case 'words':
        this.addText(query.text);
        checkWords(query);
        break;
      case 'wildcard':
        this.addText(query.value);
        if (query.value.length > MOST_PARTS)
          throw new CallaError('LIMIT', `A wildcard has over ${MOST_PARTS} characters. Shorten it.`);
        break;
      case 'prefix':
      case 'fuzzy':
        this.addText(query.value);
        break;
      case 'regexp':
        this.addText(query.value);
        this.patternSize += parseRegexp(query.value).size;
        if (this.patternSize > this.limits.queryLength) {
          throw overLimit(this.limits, 'queryLength', 'The length of the patterns, with their repeats written out,');
        }
        break;
      case 'multiPhrase':
        this.addClauses(query.terms.reduce((sum, terms) => sum + Math.max(1, terms.length), -1));
        break;
      case 'nested':
        this.addText(query.path);
        if (nodesOf(query.query).some(({ type }) => type === 'ids' || type === 'words')) {
          throw new is.BadInput('holds ids or typed words, which only a whole document has. Move them out of it.');
        }
        break;
      case 'geoPolygon':
        this.checkValues(query.points.length);
        break;
      case 'geoBox':
        if (query.topLeft.lat < query.bottomRight.lat) {
          throw new is.BadInput('has its top south of its bottom. Give the northern latitude first.');
        }
        break;
    }
  }

  private visitBranches(query: Query, depth: number, boost: number): void {
    checkNesting(depth, this.limits);
    const before = this.clauses;
    for (const branch of branchesOf(query)) this.visitClauses(branch, clausesAt(query, branch) ?? [], depth, boost);
    if (this.clauses === before) this.addClauses(1);
  }

  private visitClauses(key: Branch, clauses: readonly Query[], depth: number, boost: number): void {
    const anyOf = key === 'should' || key === 'mustNot';
    let values = 1;
    for (let i = 0; i < clauses.length; i++) {
      values = anyOf && i > 0 && continuesList(clauses[i - 1], clauses[i]) ? values + 1 : 1;
      this.checkValues(values);
      try {
        this.visit(clauses[i], depth, boost, values === 1);
      } catch (error) {
        throw is.within(key, key === 'query' ? error : is.within(i, error));
      }
    }
  }

  private addClauses(count: number): void {
    this.clauses += Math.max(0, count);
    if (this.clauses > this.limits.clauses) throw overLimit(this.limits, 'clauses', 'The number of clauses');
  }

  private addText(text: string): void {
    this.characters += text.length;
    if (this.characters > this.limits.queryLength) throw overLimit(this.limits, 'queryLength', 'The text of the query');
  }

  private checkValues(count: number): void {
    if (count > this.limits.inValues) throw overLimit(this.limits, 'inValues', 'The number of values in a list');
  }
}

/** Neighbouring `equals` on one field are the values of an `in`, and count as one clause. */
function continuesList(previous: Query, next: Query | undefined): boolean {
  return previous.type === 'equals' && next?.type === 'equals' && next.field === previous.field;
}

function checkWords({ text, words, least = 1 }: WordsQuery): void {
  if (words.length > MOST_TYPED_WORDS || text.length > LONGEST_TYPED_TEXT) {
    throw new is.BadInput(`has more than ${MOST_TYPED_WORDS} words or ${LONGEST_TYPED_TEXT} characters.`);
  }
  if (!Number.isInteger(least)) throw is.within('least', is.expected('a whole number', least));
  if (words.every(({ start, end }, i) => start >= (words[i - 1]?.end ?? 0) && start < end && end <= text.length))
    return;
  throw new is.BadInput('has words that are empty, out of order or past the end of its text.');
}
