import { setImmediate as nextTurn } from 'node:timers/promises';
import { fold } from '../../engine/analysis/unicode/fold.js';
import { compareCodePoints } from '../../engine/search/Candidate.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import type { CountedTerm, TermPages } from '../../engine/suggest/suggestTerms.js';
import { isAnalysed, serves } from '../../engine/types/fieldTypes.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import { type Limits, overLimit } from '../../grammar/limits.js';
import { editDistance } from '../../grammar/nearestName.js';
import type { Query } from '../../grammar/Query.js';
import { usesDefaultFields } from '../../grammar/walkQuery.js';
import { isDeclined } from '../memberFailure.js';
import { NO_STATISTICS, type ShardReader, type SuggestionRequest } from '../Shard.js';
import { commonestFirst, firstTerms } from '../termPages.js';
import { inSteps } from './inSteps.js';
import { unknownFieldMessage } from './warnOfUnknownFields.js';
import { wordsOfStem } from './wordsOfStem.js';

export interface SuggestScope {
  reader: ShardReader;
  deadline: Deadline;
  limits: Limits;
}

export interface Candidate {
  term: string;
  /** The documents that hold it, of those that were asked about. */
  count: number;
  /** From the word that was typed. A completion takes none. */
  edits: number;
}

/** The most letters of an ending that a stemmer is taken to cut, and the fewest that it leaves. */
const LONGEST_ENDING = 7;
const SHORTEST_STEM = 3;

/**
 * The words of a field, or of the default fields, in the documents that pass a filter. It asks the whole alias, so its
 * answers are the same on any sharding; and but for `ifTyped`, in terms that every kind of member knows.
 */
export class Lexicon {
  /** A keyword is suggested whole, spaces and all. */
  readonly takesWholeValues: boolean;
  readonly field: string | undefined;
  readonly stemmedFields: readonly string[];
  private readonly filter: CompiledRequest;

  constructor(
    readonly scope: SuggestScope,
    text: string,
    { field, filter }: { field?: string; filter?: Query | string },
  ) {
    const { limits, reader } = scope;
    if (typeof text !== 'string') throw badOption('text', 'a string');
    if (text.length > limits.queryLength) throw overLimit(limits, 'queryLength', 'The length of the text');
    if (field !== undefined) checkField(field, reader);
    const request = typeof filter === 'string' ? { lql: filter } : { query: filter };
    this.field = field;
    this.stemmedFields = [...reader.fields.values()]
      .filter(({ name, stemmed }) => stemmed && name === (field ?? name))
      .map(({ name }) => name);
    this.filter = compileRequest({ ...request, sort: ['_id'], limit: 0 }, { limits, hasField: () => true }).compiled;
    this.takesWholeValues = field !== undefined && reader.fields.has(field) && !isAnalysed(reader.fields.get(field));
  }

  /** Matches where each word of the text is, as it is analysed. Text without a word is no condition. */
  holding(text: string): Query {
    return { type: 'bool', must: [{ type: 'all' }, { type: 'match', field: this.field, text, operator: 'and' }] };
  }

  /** The fewest edits first, then the most documents. */
  async ranked(kind: SuggestionRequest['kind'], word: string, size: number, among: Query[] = []): Promise<Candidate[]> {
    const comparable = this.takesWholeValues ? (text: string): string => text : fold;
    const wanted = comparable(word);
    const edits = ([term]: CountedTerm): number => (kind === 'complete' ? 0 : editDistance(wanted, comparable(term)));
    const compare = (a: CountedTerm, b: CountedTerm): number => edits(a) - edits(b) || commonestFirst(a, b);
    const first = await firstTerms(this.terms(kind, word, among), size, compare);
    return first.map((counted) => ({ term: counted[0], count: counted[1], edits: edits(counted) }));
  }

  /** The words that start with `opening` though their stems do not: `running`, for `runni`. Each has its stem's count. */
  async pastStems(opening: string, among: Query[]): Promise<Candidate[]> {
    const letters = Array.from(fold(opening));
    if (this.stemmedFields.length === 0 || letters.length <= SHORTEST_STEM) return [];
    const typed = letters.join('');
    const root = letters.slice(0, Math.max(SHORTEST_STEM, letters.length - LONGEST_ENDING)).join('');
    const stems: CountedTerm[] = [];
    for await (const page of this.terms('complete', root, among)) {
      // A stemmer may also change the last letter that it leaves: `happi`.
      stems.push(...page.filter(([term]) => !term.startsWith(typed) && typed.startsWith(term.slice(0, -1))));
    }
    const found: Candidate[] = [];
    for (const [stem, count] of stems) {
      const word = await this.wordOf(stem, opening, among, (each) => fold(each).startsWith(typed));
      if (word !== undefined) found.push({ term: word, count, edits: 0 });
    }
    return found;
  }

  /** A term as people write it. A stem becomes that of its words which is nearest to `typed`. */
  async spelled(term: string, typed: string, among: Query[] = []): Promise<string> {
    return (this.stemmedFields.length > 0 && (await this.wordOf(term, typed, among, () => true))) || term;
  }

  async count(...conditions: Query[]): Promise<number> {
    const { reader, deadline } = this.scope;
    await nextTurn();
    const { total = 0 } = await inSteps(
      reader,
      this.requestFor(conditions),
      { deadline, allowPartial: false },
      (search) => search.query(NO_STATISTICS, { size: 0 }),
    );
    return total;
  }

  /** For the documents that pass the filter and meet the conditions. Typed words are looked for in the field alone. */
  requestFor(conditions: readonly Query[]): CompiledRequest {
    const { filter, field } = this;
    const request: CompiledRequest = { ...filter, query: { type: 'bool', filter: [filter.query, ...conditions] } };
    if (field !== undefined && conditions.some(({ type }) => type === 'words')) request.searchFields = [field];
    return request;
  }

  /**
   * Runs work that reads words as `q` does. Undefined where that cannot be done: a member does not know `q`, or to
   * confine the words to the field would confine those of a filter too. Ask something plain first, so that a fault of
   * the filter or the key is not taken for that.
   */
  async ifTyped<T>(work: () => Promise<T>): Promise<T | undefined> {
    if (this.field !== undefined && usesDefaultFields(this.filter.query)) return undefined;
    try {
      return await work();
    } catch (error) {
      if (isDeclined(error)) return undefined;
      throw error;
    }
  }

  private async *terms(kind: SuggestionRequest['kind'], word: string, among: Query[]): TermPages {
    const { reader, deadline } = this.scope;
    const filter = among.length > 0 || this.filter.query.type !== 'all' ? this.requestFor(among) : undefined;
    await nextTurn();
    yield* reader.suggestions({ kind, word, field: this.field, filter }, deadline);
  }

  private async wordOf(
    stem: string,
    typed: string,
    among: Query[],
    accepts: (word: string) => boolean,
  ): Promise<string | undefined> {
    const distance = (word: string): number => editDistance(fold(typed), fold(word));
    for await (const words of wordsOfStem(this.scope, stem, this.stemmedFields, this.requestFor(among))) {
      const [nearest] = words.filter(accepts).sort((a, b) => distance(a) - distance(b) || compareCodePoints(a, b));
      if (nearest !== undefined) return nearest;
    }
    return undefined;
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

export function badOption(name: string, wanted: string): CallaError {
  return new CallaError('BAD_QUERY', `The ${name} of a suggestion must be ${wanted}.`);
}
