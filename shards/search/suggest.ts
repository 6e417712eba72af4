import { firstInOrder } from '../../engine/aggregations/firstInOrder.js';
import { fold } from '../../engine/analysis/unicode/fold.js';
import { compareCodePoints } from '../../engine/search/Candidate.js';
import { isAnalysed, serves } from '../../engine/types/fieldTypes.js';
import { CallaError } from '../../grammar/CallaError.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import { overLimit } from '../../grammar/limits.js';
import { editDistance } from '../../grammar/nearestName.js';
import type { Query } from '../../grammar/Query.js';
import type { WaitOptions } from '../deadlines.js';
import type { ShardReader, SuggestionRequest } from '../Shard.js';
import { unknownFieldMessage } from './warnOfUnknownFields.js';
import { type SuggestScope, wordsOfStem } from './wordsOfStem.js';

export interface SuggestOptions extends WaitOptions {
  /** `complete` (default) finishes the last word; `correct` gives the spellings nearest to it. */
  kind?: 'complete' | 'correct';
  /** A text or keyword field. Default: the default fields. */
  field?: string;
  /** Counts only the documents that match: a query tree, or LQL. */
  filter?: Query | string;
  /** Default 5. */
  limit?: number;
}

export interface Suggestion {
  /** The text that was given, with its last word replaced by the suggested one. */
  text: string;
  /** The live documents that hold the suggested word. */
  count: number;
}

const DEFAULT_LIMIT = 5;
/** `didYouMean` leaves alone the words past this many. */
const MOST_CORRECTED_WORDS = 32;
const WORD = /[\p{L}\p{N}\p{M}]+(?:['’][\p{L}\p{M}]+)?/gu;

export async function suggest(scope: SuggestScope, text: string, options: SuggestOptions): Promise<Suggestion[]> {
  const { kind = 'complete', limit = DEFAULT_LIMIT } = options;
  if (kind !== 'complete' && kind !== 'correct') throw badOption('kind', '"complete" or "correct"');
  if (!Number.isSafeInteger(limit) || limit < 0) throw badOption('limit', 'a whole number, 0 or more');
  if (limit > scope.limits.resultWindow) throw overLimit(scope.limits, 'resultWindow', 'The number of suggestions');
  const source = new TermSource(scope, text, options);
  const start = source.takesWholeValues ? 0 : startOfLastWord(text);
  const word = text.slice(start);
  const ranked = await source.ranked(kind, word, limit);
  const counts = new Map<string, number>();
  for (const { term, count } of ranked) {
    const suggestion = text.slice(0, start) + (await source.spelled(term, word));
    if (!counts.has(suggestion)) counts.set(suggestion, count);
  }
  return Array.from(counts, ([suggestion, count]) => ({ text: suggestion, count }));
}

export async function didYouMean(
  scope: SuggestScope,
  text: string,
  options: SuggestOptions,
): Promise<string | undefined> {
  const source = new TermSource(scope, text, options);
  const words = source.takesWholeValues ? [text] : [...new Set(text.match(WORD))].slice(0, MOST_CORRECTED_WORDS);
  const corrections = new Map<string, string>();
  for (const word of words) {
    // A number near another is no misspelling of it.
    if (!/\p{L}/u.test(word)) continue;
    const [best] = await source.ranked('correct', word, 1);
    if (best !== undefined && best.edits > 0) corrections.set(word, await source.spelled(best.term, word));
  }
  if (corrections.size === 0) return undefined;
  return source.takesWholeValues ? corrections.get(text) : text.replace(WORD, (word) => corrections.get(word) ?? word);
}

function startOfLastWord(text: string): number {
  let start = text.length;
  while (start > 0 && !/[\s"“(]/.test(text[start - 1])) start--;
  return start;
}

/** The terms of a field, or of the default fields, across all members. */
class TermSource {
  /** A keyword is suggested whole, spaces and all. */
  readonly takesWholeValues: boolean;
  private readonly field: string | undefined;
  private readonly stemmed: string[];
  private readonly filter: SuggestionRequest['filter'];

  constructor(
    private readonly scope: SuggestScope,
    text: string,
    { field, filter }: SuggestOptions,
  ) {
    const { limits, reader } = scope;
    if (typeof text !== 'string') throw badOption('text', 'a string');
    if (text.length > limits.queryLength) throw overLimit(limits, 'queryLength', 'The length of the text');
    if (field !== undefined) checkField(field, reader);
    const request = typeof filter === 'string' ? { lql: filter } : { query: filter };
    this.field = field;
    this.stemmed = [...reader.fields.values()]
      .filter(({ name, stemmed }) => stemmed && name === (field ?? name))
      .map(({ name }) => name);
    this.filter = filter === undefined ? undefined : compileRequest(request, { limits, hasField: () => true }).compiled;
    this.takesWholeValues = field !== undefined && reader.fields.has(field) && !isAnalysed(reader.fields.get(field));
  }

  /** The fewest edits first, then the most documents. A completion takes no edits. */
  async ranked(
    kind: SuggestionRequest['kind'],
    word: string,
    limit: number,
  ): Promise<{ term: string; count: number; edits: number }[]> {
    const { field, filter, scope } = this;
    if (word === '' && !this.takesWholeValues) return [];
    const found = await scope.reader.suggestions({ kind, word, field, filter }, scope.deadline);
    const comparable = this.takesWholeValues ? (text: string): string => text : fold;
    const wanted = comparable(word);
    const terms = [...found.keys()];
    const counts = [...found.values()];
    const edits = terms.map((term) => (kind === 'complete' ? 0 : editDistance(wanted, comparable(term))));
    const compare = (a: number, b: number): number =>
      edits[a] - edits[b] || counts[b] - counts[a] || compareCodePoints(terms[a], terms[b]);
    return firstInOrder(terms.length, limit, compare).map((i) => ({
      term: terms[i],
      count: counts[i],
      edits: edits[i],
    }));
  }

  /** A term as people write it. A stem becomes that of its words which is nearest to `typed`. */
  async spelled(term: string, typed: string): Promise<string> {
    if (this.stemmed.length === 0) return term;
    const words = await wordsOfStem(this.scope, term, this.stemmed, this.filter?.query);
    const distance = (word: string): number => editDistance(fold(typed), fold(word));
    return words.sort((a, b) => distance(a) - distance(b) || compareCodePoints(a, b))[0] ?? term;
  }
}

function checkField(name: string, { fields }: ShardReader): void {
  if (typeof name !== 'string') throw badOption('field', 'the name of a field');
  const field = fields.get(name);
  // An index that has had no documents yet knows no field.
  if (field === undefined && fields.size === 0) return;
  if (field === undefined) throw new CallaError('BAD_QUERY', unknownFieldMessage(name, fields));
  if (field.indexed && serves(field, 'spelling')) return;
  throw new CallaError('BAD_QUERY', `"${name}" has no words to suggest. Choose an indexed text or keyword field.`);
}

function badOption(name: string, wanted: string): CallaError {
  return new CallaError('BAD_QUERY', `The ${name} of a suggestion must be ${wanted}.`);
}
