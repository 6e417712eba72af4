import { CallaError } from '../CallaError.js';
import { type CompileOptions, splitBoost } from '../CompiledRequest.js';
import { overLimit } from '../limits.js';
import { patternOf } from '../lql/conditions.js';
import { BOUNDS, unescapeWord } from '../lql/spelling.js';
import { autoFuzziness, type BoolQuery, type MatchQuery, type Query } from '../Query.js';
import { parseRegexp } from '../regexp/parseRegexp.js';
import type { SearchRequest } from '../SearchRequest.js';
import { type Piece, splitSearchText } from './splitSearchText.js';

export type TextOptions = Pick<SearchRequest, 'typos' | 'typeahead' | 'operator' | 'searchFields'>;

/** A visitor's pattern with more parts than this for each character typed is read as words. */
const MOST_PARTS_PER_CHARACTER = 100;

/**
 * Compiles what a visitor typed. No text is a syntax error: what does not parse counts as plain words.
 * Returns undefined for blank text, which narrows nothing.
 */
export function parseSearchText(text: string, options: TextOptions, compile: CompileOptions): Query | undefined {
  const { limits } = compile;
  if (text.length > limits.queryLength) throw overLimit(limits, 'queryLength', `A text of ${text.length} characters`);
  const allowed = options.searchFields?.length ? options.searchFields : undefined;
  const isField = (name: string): boolean =>
    (allowed?.some((entry) => entry === name || splitBoost(entry).name === name) ?? true) && compile.hasField(name);

  const pieces: Piece[] = [];
  for (const piece of splitSearchText(text, isField)) {
    if (pieces.push(piece) > limits.clauses) throw overLimit(limits, 'clauses', 'The number of words in the text');
  }
  const must: Query[] = [];
  const should: Query[] = [];
  const mustNot: Query[] = [];
  const unsigned = options.operator === 'and' ? must : should;
  /** Neighbouring plain words stay one text, so that a synonym of several words is seen. */
  let run: MatchQuery | undefined;
  for (const piece of pieces) {
    const unfinished = options.typeahead === true && piece === pieces.at(-1) && !/\s/.test(text.at(-1) ?? '');
    const query = queryOf(piece, options, unfinished);
    const plain = piece.sign === '' && isPlain(query);
    if (plain && run !== undefined) run.text += ` ${query.text}`;
    else {
      (piece.sign === '+' ? must : piece.sign === '-' ? mustNot : unsigned).push(query);
      run = plain ? query : undefined;
    }
  }
  if (must.length + should.length <= 1 && mustNot.length === 0) return must[0] ?? should[0];
  const lists = Object.entries({ must, should, mustNot }).filter(([, clauses]) => clauses.length > 0);
  return { type: 'bool', ...Object.fromEntries(lists) } satisfies BoolQuery;
}

function isPlain(query: Query): query is MatchQuery {
  return query.type === 'match' && query.field === undefined && !query.fuzziness && query.boost === undefined;
}

function queryOf(piece: Piece, options: TextOptions, unfinished: boolean): Query {
  const query = piece.form === 'word' ? wordQuery(piece, options, unfinished) : delimitedQuery(piece);
  if (query === undefined) return wordsOf(piece.source, undefined, options.operator);
  return piece.boost === undefined ? query : { ...query, boost: piece.boost };
}

function rangeOf(field: string, comparison: string, value: string): Query {
  return { type: 'range', field, [BOUNDS[comparison]]: value, lenient: true };
}

function delimitedQuery({ form, field, comparison, value, tilde }: Piece): Query | undefined {
  const where = field === undefined ? undefined : { field };
  if (field !== undefined && comparison !== undefined) return rangeOf(field, comparison, value);
  if (form === 'phrase') return { type: 'phrase', ...where, text: value, ...(tilde && { slop: Number(tilde) }) };
  try {
    const modest = parseRegexp(value).size <= MOST_PARTS_PER_CHARACTER * value.length;
    return modest ? { type: 'regexp', ...where, value } : undefined;
  } catch (error) {
    if (error instanceof CallaError) return undefined;
    throw error;
  }
}

function wordQuery(piece: Piece, options: TextOptions, unfinished: boolean): Query | undefined {
  const { field, comparison, value, tilde, sign } = piece;
  const where = field === undefined ? undefined : { field };
  const word = unescapeWord(value);
  if (field !== undefined && comparison !== undefined) return rangeOf(field, comparison, word);
  if (value === '*') return field === undefined ? { type: 'all' } : { type: 'exists', field };
  const pattern = patternOf(value);
  if (pattern !== undefined) return { ...pattern, ...where };
  if (tilde !== undefined) {
    const fuzziness = tilde === '' ? autoFuzziness(word) : Number(tilde);
    return fuzziness > 2 ? undefined : wordsOf(word, field, 'and', fuzziness);
  }

  // What a visitor excludes is taken at its word.
  if (sign === '-') return { type: 'phrase', ...where, text: word };
  const operator = sign === '+' || field !== undefined ? 'and' : options.operator;
  const whole = wordsOf(word, field, operator, options.typos ? typosIn(word) : 0);
  const opening = unfinished ? /[\p{L}\p{N}\p{M}]{1,100}$/u.exec(word.slice(-200))?.[0] : undefined;
  if (opening === undefined) return whole;
  const should: Query[] = [whole, { type: 'prefix', ...where, value: word }];
  const before = word.slice(0, -opening.length);
  if (before !== '') {
    const completed: Query = { type: 'prefix', ...where, value: opening };
    should.push(
      /[\p{L}\p{N}]/u.test(before) ? { type: 'bool', must: [wordsOf(before, field, 'and'), completed] } : completed,
    );
  }
  return { type: 'bool', should };
}

/** By the word's shortest part, and none in a number or a code, where one character changes the meaning. */
function typosIn(word: string): number {
  if (/\p{N}|\p{Script=Han}|\p{Script=Hiragana}|\p{Script=Katakana}|\p{Script=Thai}/u.test(word)) return 0;
  const parts = word.replace(/['’]s$/, '').match(/[\p{L}\p{M}'’]+/gu) ?? [''];
  return parts.reduce((least, part) => Math.min(least, autoFuzziness(part)), 2);
}

function wordsOf(text: string, field: string | undefined, operator: MatchQuery['operator'], fuzziness = 0): MatchQuery {
  const query: MatchQuery = { type: 'match', text };
  if (field !== undefined) query.field = field;
  if (operator === 'and') query.operator = operator;
  if (fuzziness > 0) query.fuzziness = fuzziness;
  return query;
}
